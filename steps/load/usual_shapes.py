"""The shape that a class is assumed to have, from its sector and the hemisphere."""

from dataclasses import replace

import numpy as np

from ...models.load.class_shapes import ClassShape, usual_shape
from ...project.settings import ForecastSettings
from ..calendar import is_southern
from ..sales import sector_of


def usual_shape_of(settings: ForecastSettings, customer_class: str) -> ClassShape:
    shape = usual_shape(sector_of(settings, customer_class))
    if not is_southern(settings):
        return shape
    return replace(shape, parts=np.roll(shape.parts, 6, axis=1), peak_days=np.roll(shape.peak_days, 6, axis=0))
