"""A release's report."""

from ...warehouse.releases import Release


def write_report(release: Release, previous: Release | None) -> None:
    release.report.write_text("<!doctype html><title>loadbook</title>", encoding="utf-8")
