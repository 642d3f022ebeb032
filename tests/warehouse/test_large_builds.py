"""A warehouse that outgrows the usual memory limit is still built."""

from small_utility import assert_same_tables, run_inline, write_project

from loadbook.warehouse import build
from loadbook.warehouse.releases import find_release


def test_a_build_that_runs_out_of_memory_is_made_again_without_the_limit(project, tmp_path, monkeypatch):
    attempts, writing = [], build.writing

    def starved(path, is_frugal=None):
        """Only the whole build, which says whether it is frugal, and not the stamp of one row."""
        attempts.append(is_frugal)
        monkeypatch.setattr(build, "FRUGAL_MEMORY", "2MB")
        return writing(path, bool(is_frugal))

    monkeypatch.setattr(build, "writing", starved)
    run_inline(other := write_project(tmp_path / "other"))
    assert attempts[:2] == [True, False]
    assert_same_tables(find_release(project), find_release(other))
