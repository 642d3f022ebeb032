"""Degree days, station weights and normals."""

from ...common.section import Section


class WeatherSettings(Section):
    pass
