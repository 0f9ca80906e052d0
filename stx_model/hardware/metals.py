"""Tube metals by name, with their properties as smooth functions of temperature in kelvin.

Conductivities of the steels are Incropera's (table A.1) and their moduli those of ASME II-D, both
taken second-hand. The other metals' figures, and every expansion and allowable stress, are
recalled: they serve a screen, and are no basis for a code design.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Literal

import numpy as np

from stx_model.errors import CaseError
from stx_model.maths import Value, at_least, at_most, broken_line, polynomial
from stx_model.suggestions import quoted
from stx_model.units.constants import ZERO_CELSIUS

__all__ = ["CARBON_STEEL", "METALS", "Metal", "find_metal", "likely_metal"]

_FITTED = (150.0, 1000.0)
"""Kelvin. Conductivity and modulus are held beyond, so that both stay positive."""


@dataclass(frozen=True, eq=False, repr=False)
class Metal:
    name: str
    density: float
    expansion: float
    """Per kelvin."""
    span_class: Literal["steel", "non-ferrous"]
    """TEMA's column of longest spans: steels and nickel alloys, or copper and titanium alloys."""
    conductivities: Mapping[float, float]
    """W/(m K) by kelvin."""
    moduli: Mapping[float, float]
    """GPa by degrees Celsius."""
    stresses: Mapping[float, float]
    """Allowable MPa by degrees Celsius."""
    spellings: str
    """Other names, between commas."""

    def __repr__(self) -> str:
        return f"<Metal: {self.name}>"

    @property
    def hottest(self) -> float:
        """The temperature up to which the allowable stress is known."""
        return max(self.stresses) + ZERO_CELSIUS

    def conductivity(self, temperature: Value) -> Value:
        """W/(m K): a straight line through the table.

        >>> round(METALS["316 stainless"].conductivity(400.0), 1)
        15.1
        """
        return polynomial(self._conductivity_line, _within_fit(temperature))

    def modulus(self, temperature: Value) -> Value:
        """Young's modulus in Pa: a parabola through the table.

        >>> round(CARBON_STEEL.modulus(473.15) / 1e9)
        193
        """
        return 1e9 * polynomial(self._modulus_parabola, _within_fit(temperature) - ZERO_CELSIUS)

    def allowable_stress(self, temperature: Value) -> Value:
        """Pa: straight lines between the table's points, level beyond its ends.

        >>> round(CARBON_STEEL.allowable_stress(400.0) / 1e6)
        92
        """
        return 1e6 * broken_line(temperature - ZERO_CELSIUS, self.stresses, 2.0)

    @cached_property
    def _conductivity_line(self) -> list[float]:
        return _fit(self.conductivities, 1)

    @cached_property
    def _modulus_parabola(self) -> list[float]:
        parabola = _fit(self.moduli, 2)
        # One that opens upwards is the table's rounding, and would stiffen a hot metal.
        return parabola if parabola[-1] < 0 else _fit(self.moduli, 1)


def _fit(points: Mapping[float, float], degree: int) -> list[float]:
    fitted = np.polyfit(list(points), list(points.values()), min(degree, len(points) - 1))
    return fitted[::-1].tolist()


def _within_fit(temperature: Value) -> Value:
    return at_most(at_least(temperature, _FITTED[0], 5.0), _FITTED[1], 5.0)


_AUSTENITIC_MODULI = {25.0: 195.0, 100: 189, 200: 183, 300: 176, 400: 169}
_AUSTENITIC_STRESSES = {200.0: 110.0, 400: 95, 550: 88, 600: 65, 650: 42, 700: 27}
_TABLE = (
    Metal(
        "carbon steel", 7850.0, 12e-6, "steel",
        {300: 60.5, 400: 56.7, 600: 48.0},
        {25: 202, 100: 198, 200: 192, 300: 185, 400: 171},
        {300: 92, 370: 85, 425: 63, 480: 40, 540: 17},
        "steel, CS, KCS, mild steel, low carbon steel, killed carbon steel, A179, A192, A214, "
        "A106, A106 B, St35.8, P235GH",
    ),
    Metal(
        "304 stainless", 7900.0, 17e-6, "steel",
        {300: 14.9, 400: 16.6, 600: 19.8}, _AUSTENITIC_MODULI, _AUSTENITIC_STRESSES,
        "304, 304L, 304H, 304/304L, 18/8, 18Cr-8Ni, S30400, S30403, 1.4301, 1.4306, 1.4307",
    ),
    Metal(
        "316 stainless", 8000.0, 16.5e-6, "steel",
        {300: 13.4, 400: 15.2, 600: 18.3}, _AUSTENITIC_MODULI, _AUSTENITIC_STRESSES,
        "316, 316L, 316H, 316Ti, 316/316L, S31600, S31603, 1.4401, 1.4404, 1.4571",
    ),
    Metal(
        "duplex 2205", 7800.0, 13.5e-6, "steel",
        {300: 14, 400: 16, 600: 19},
        {25: 200, 100: 194, 200: 186, 300: 180},
        {200: 165, 315: 159},
        "duplex, 2205, DSS, SAF 2205, 22Cr duplex, S31803, S32205, 1.4462",
    ),
    Metal(
        "titanium", 4510.0, 8.9e-6, "non-ferrous",
        {300: 21.9, 400: 20.4, 600: 19.4},
        {25: 107, 100: 103, 200: 97, 300: 88},
        {40: 98, 100: 84, 200: 61, 315: 45},
        "Ti, titanium grade 2, Ti grade 2, B338 grade 2, R50400, 3.7035",
    ),
    Metal(
        "copper", 8940.0, 17.5e-6, "non-ferrous",
        {300: 340},
        {25: 117, 100: 114, 200: 111},
        {40: 41, 100: 33, 150: 32, 205: 21},
        "Cu, DHP copper, copper DHP, Cu-DHP, C12200",
    ),
    Metal(
        "admiralty brass", 8530.0, 20e-6, "non-ferrous",
        {300: 111, 400: 128},
        {25: 110, 100: 107, 200: 104},
        {175: 65, 205: 24, 230: 14},
        "admiralty, admiralty metal, inhibited admiralty, C44300, CuZn28Sn1",
    ),
    Metal(
        "90/10 copper-nickel", 8940.0, 17e-6, "non-ferrous",
        {300: 45, 400: 56},
        {25: 124, 100: 121, 200: 117, 300: 113},
        {40: 69, 200: 59, 260: 55, 315: 41},
        "90/10, Cu-Ni 90/10, cupronickel 90/10, CuNi10, CuNi10Fe1Mn, C70600",
    ),
    Metal(
        "70/30 copper-nickel", 8940.0, 16e-6, "non-ferrous",
        {300: 29, 400: 34},
        {25: 152, 100: 148, 200: 144, 300: 139},
        {40: 83, 200: 71, 370: 65},
        "Cu-Ni 70/30, cupronickel 70/30, CuNi30, CuNi30Mn1Fe, C71500",
    ),
    Metal(
        "Monel 400", 8860.0, 14.5e-6, "steel",
        {300: 22, 400: 25, 600: 30},
        {25: 179, 100: 175, 200: 171, 300: 168},
        {40: 129, 200: 101, 425: 98, 480: 55},
        "Monel, alloy 400, N04400, 2.4360",
    ),
)  # fmt: skip
METALS = {metal.name: metal for metal in _TABLE}
CARBON_STEEL = METALS["carbon steel"]
_BY_CONDUCTIVITY = (
    (18.5, "304 stainless"),
    (25.0, "titanium"),
    (80.0, "carbon steel"),
    (200.0, "admiralty brass"),
    (450.0, "copper"),
)
"""The metal to assume below each conductivity. One above the last only switches the wall off."""

_PRODUCT_STANDARD = re.compile(r"\bs?(?:a\W*(?:213|249|269|312|789)|b\W*(?:111|163))(?!\d)")
_STAINLESS = {"stainless", "ss", "sus", "inox", "tp"}
_FILLERS = {"astm", "asme", "aisi", "uns", "type", "grade", "gr", "seamless", "tube", "tubes"}


def _essence(spelling: str) -> tuple[str, tuple[str, ...]]:
    """The letters and the numbers of a name, less what all its spellings need not share."""
    text = _PRODUCT_STANDARD.sub(" ", spelling.lower())
    numbers = sorted(re.findall(r"\d+", text))
    words = [word for word in re.findall(r"[^\W\d_]+", text) if word not in _FILLERS]
    words = [{"sa": "a", "sb": "b"}.get(word, word) for word in words]
    if numbers or "duplex" in words:
        words = [word for word in words if word not in {*_STAINLESS, "steel"}]
    return "".join(words), tuple(numbers)


@cache
def _by_essence() -> dict[tuple[str, tuple[str, ...]], Metal]:
    return {
        _essence(spelling): metal
        for metal in _TABLE
        for spelling in (metal.name, *metal.spellings.split(", "))
    }


def find_metal(name: object, key: str = "exchanger.tube_material") -> Metal:
    """The metal that a data sheet means. A near miss is refused: it may be another alloy.

    >>> find_metal("SA-213 TP316L"), find_metal("CuNi 90-10")
    (<Metal: 316 stainless>, <Metal: 90/10 copper-nickel>)
    """
    if isinstance(name, str) and (metal := _by_essence().get(_essence(name))):
        return metal
    raise CaseError(
        f"{key} = {quoted(name)} is not one of the known metals: "
        f"{', '.join(map(quoted, METALS))}. For another, name the most like it, and give "
        "wall_conductivity, tube_modulus and tube_density."
    )


def likely_metal(conductivity: float | None, temperature: float) -> Metal:
    """The usual tube metal of this conductivity and temperature, for a case that names none.

    Titanium conducts as hot stainless steel does. It has half the stiffness, so it is the safer
    guess wherever it could serve.

    >>> [likely_metal(k, 310.0).name for k in (None, 16.0, 21.0, 45.0)]
    ['carbon steel', '304 stainless', 'titanium', 'carbon steel']
    """
    for below, name in _BY_CONDUCTIVITY:
        metal = METALS[name]
        if conductivity is not None and conductivity < below:
            too_hot = name == "titanium" and temperature > metal.hottest
            return METALS["304 stainless"] if too_hot else metal
    return CARBON_STEEL
