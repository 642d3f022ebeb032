"""The states, by postal code."""

from ..common.names import fold

_CONTIGUOUS = (
    "AL Alabama,AZ Arizona,AR Arkansas,CA California,CO Colorado,CT Connecticut,DE Delaware,FL Florida,GA Georgia,"
    "ID Idaho,IL Illinois,IN Indiana,IA Iowa,KS Kansas,KY Kentucky,LA Louisiana,ME Maine,MD Maryland,MA Massachusetts,"
    "MI Michigan,MN Minnesota,MS Mississippi,MO Missouri,MT Montana,NE Nebraska,NV Nevada,NH New Hampshire,"
    "NJ New Jersey,NM New Mexico,NY New York,NC North Carolina,ND North Dakota,OH Ohio,OK Oklahoma,OR Oregon,"
    "PA Pennsylvania,RI Rhode Island,SC South Carolina,SD South Dakota,TN Tennessee,TX Texas,UT Utah,VT Vermont,"
    "VA Virginia,WA Washington,WV West Virginia,WI Wisconsin,WY Wyoming"
)
_OTHERS = "HI Hawaii,AK Alaska,DC District of Columbia,PR Puerto Rico,US United States"

STATE_NAMES = {entry[:2]: entry[3:] for entry in f"{_CONTIGUOUS},{_OTHERS}".split(",")}
"""In NOAA's order: the contiguous states by name, then Hawaii and Alaska."""
_CODES = {fold(spelling): code for code, name in STATE_NAMES.items() for spelling in (code, name)}


def state_code(name: str) -> str:
    """`CT` for `ct` or `Connecticut`. Any other name is returned as it is."""
    return _CODES.get(fold(name), name)
