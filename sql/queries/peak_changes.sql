-- One row per territory, scenario and whole year whose peak (actual, or 1-in-2) differs from `old_*` to `new_*`.
select territory, scenario, year, old.peak_mw as old_peak_mw, new.peak_mw as new_peak_mw, new.peak_mw - old.peak_mw as change_mw
from old_annual_totals as old
join new_annual_totals as new using (territory, scenario, year)
where not old.is_partial and not new.is_partial and abs(new.peak_mw - old.peak_mw) > 1e-9 * abs(old.peak_mw)
order by territory, scenario, year
