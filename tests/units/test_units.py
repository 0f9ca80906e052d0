"""Factors are from NIST Special Publication 811, appendix B, to its seven digits."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stx_model.errors import CaseError
from stx_model.units.display import format_number, format_value, to_display, unit_label
from stx_model.units.parsing import (
    parse_quantity,
    si_unit,
    split_quantity,
    unit_converter,
    unit_fits,
)

SPELLINGS = {
    "temperature": {
        323.15: "50 C|50 °C|50ºC|50 ℃|50 deg C|50 degrees Celsius|122 degF|122 °F|323.15 K",
        273.15: "0 degC|32 F|491.67 R",
        233.15: "−40 °C|-40\u00a0degF",
    },
    "temperature_difference": {10: "10 degC|10 K|18 °F"},
    "mass_flow": {
        1: "3.6 t/h|3600 kg/hr|3600 KG/H|3 600 kg/h|3,600.0 kg/h|3.600,0 kg/h|3,6 t/h|1e3 g/s",
        1.259979e-4: "1 lb/h|1 lbs/hr|0.001 klb/h",
    },
    "volume_flow": {
        1e-3: "3.6 m3/h|3.6 m³/h|60 L/min|1000 mL/s",
        6.309020e-5: "1 gpm|1 gal/min",
        0.1589873: "86400 bbl/d|86400 BPD",
    },
    "pressure": {
        1e5: "1 bar|100 Kpa|0.1 MPa|1 bara|1 bar(a)|100 kPa abs",
        201325: "1 barg|1 bar(g)|100 kPag|1 bar g",
        101325: "0 psig|1 atm",
        6894.757: "1 psi|1 psia",
        98066.5: "1 kgf/cm2|1 kg/cm²",
    },
    "pressure_drop": {9.80665: "1 mmH2O", 0: "0"},
    "small_length": {0.03175: '1 1/4 in|1-1/4 in|1¼"|1.25 inches|31.75 MM', 0.01905: '3/4"|¾ in'},
    "length": {0.3048: "1 ft|1'"},
    "area": {0.09290304: "1 ft2|1 ft^2|1 ft**2|1 sq ft"},
    "power": {0.2930711: "1 Btu/h|1e-6 MMBtu/h", 1.163: "1 kcal/h", 1e6: "1 MW", 1e-3: "1 mW"},
    "shaft_power": {745.6999: "1 hp|1 HP", 1e3: "1 kW"},
    "coefficient": {
        1: "1 W/m2K|1 W/m2 K|1 W/m²·°C|1 W/(m^2*K)|1 W/m2/K|1 W m⁻² K⁻¹",
        5.678263: "1 Btu/hr-ft2-F|1 Btu/(h*ft^2*degF)|1 BTU/(h)(ft2)(°F)",
    },
    "fouling": {1: "1 m2K/W|1000 m2 K/kW", 0.1761102: "1 h*ft^2*degF/Btu|1 hr-ft2-F/Btu"},
    "conductivity": {1: "1 W/mK|1 W/m.K|1 W/m°C", 1.730735: "1 Btu/h-ft-F"},
    "density": {1000: "1000 kg/m³|1 g/cm3", 16.01846: "1 lb/ft3"},
    "heat_capacity": {1000: "1 kJ/kg.K|1 kJ/kg-K|1 kJ/kgK", 4186.8: "1 Btu/lb-F|1 kcal/kg°C"},
    "viscosity": {1e-3: "1 cP|1 mPa.s|1 mPas|0.001 kg/m.s|0.001 N s/m2", 4.133789e-4: "1 lb/ft-h"},
    "kinematic_viscosity": {1e-6: "1 cSt|1 mm2/s"},
    "momentum_flux": {1.488164: "1 lb/(ft s2)"},
    "velocity": {0.3048: "1 ft/s"},
    "fraction": {0.22: "22 %|22%|0.22"},
    "number": {4: "4"},
}


@pytest.mark.parametrize("kind", SPELLINGS)
def test_everyday_spellings(kind):
    for expected, texts in SPELLINGS[kind].items():
        for text in texts.split("|"):
            assert parse_quantity(text, kind, "key") == pytest.approx(expected, rel=5e-7), text


DATA_SHEET_SPELLINGS = [
    ("power", 293071.1, "1 MM Btu/hr|1 MMBTUH|1 million Btu/h|1e6 Btuh|1000 kBtuh"),
    ("power", 1.163e6, "1 MM kcal/hr|1 MMKcal/h"),
    ("heat_capacity", 4186.8, "1 Btu/lbF|1 BTU/LBF|1 Btu/(lbF)|1 Btu/lbmF|1 cal/gm-C"),
    ("conductivity", 1.730735, "1 Btu/hr-ft2-F/ft|12 Btu/h ft² °F/in|1 Btuh/ft-F"),
    ("conductivity", 1.163, "1 kcal/h-m2-C/m"),
    ("fouling", 0.1761102, "1 ft2-F/Btuh"),
    ("pressure", 199391.5, "1 kg/cm2-g|1 kg/cm2.g|1 kg/cm² (g)|1 kgf/cm2G|1 atü|1 kscg"),
    ("pressure", 98066.5, "1 ata|1 kg/cm2-a|1 kg/cm2.abs|1 kg/sq.cm|98.0665 kN/m2"),
    ("pressure", 101325 + 980.665, "100 mmWG|100 mm w.g."),
    ("pressure_drop", 9.80665, "1 mmWG|1 mm W.C.|1 mmAq|0.1 cmH2O|0.001 m of water"),
    ("pressure_drop", 2989.067, "1 ftH2O|1 ft WC|12 in. w.g.|12 inches of water"),
    ("mass_flow", 1, "3.6 MTPH|86.4 MTPD|3.6 TPH|3600 kgph"),
    ("mass_flow", 125.9979, "1 MM lb/hr|1000 kpph"),
    ("volume_flow", 1e-3, "3600 LPH|1 lps|60 LPM|3.6 CMH|3.6 cum/hr"),
    ("volume_flow", 0.1589873, "86400 b/d|86400 BOPD|86.4 kb/d|86.4 kbpd"),
    ("volume_flow", 6.309020e-5, "1 US gpm|1 U.S. gal/min|1440 gpd"),
    ("volume_flow", 7.576817e-5, "1 igpm|1 UK gpm|1 Imp. gal/min"),
    ("viscosity", 1e-3, "1 mNs/m2|1 mN s/m²|1 centipoises|0.01 dyn.s/cm2"),
    ("viscosity", 47.88026, "1 lbf s/ft2"),
    ("density", 1000, "1 gm/cc|1 gms/ml|1 kg/ltr"),
    ("length", 4.8768, """16'-0"|16' 0"|16’-0”|16'0''|16 ft 0 in|16'-0"""),
    ("length", 1.6891, """5'-6 1/2"|5 ft 6.5 in|5'-6½\""""),
    ("length", 0.5, "1/2 m|½ m"),
    ("per_length", 748.0315, "19 /in|19/in|19 per in|19 fpi|748.0315 /m|748.0315 1/m"),
    ("modulus", 2e11, "200 GPa|200000 N/mm2|29007.55 ksi"),
]


@pytest.mark.parametrize(("kind", "expected", "texts"), DATA_SHEET_SPELLINGS)
def test_spellings_of_data_sheets(kind, expected, texts):
    for text in texts.split("|"):
        assert parse_quantity(text, kind, "key") == pytest.approx(expected, rel=5e-7), text


@pytest.mark.parametrize(
    ("text", "kind", "mend"),
    [
        ("1,234 kg/h", "mass_flow", "1234 or 1.234"),
        ("1.23.456 kg/h", "mass_flow", "one decimal point"),
        ("1,23,4 kg/h", "mass_flow", "one decimal point"),
        ("5 MBtu/h", "power", "kBtu or MMBtu"),
        ("5 ton/h", "mass_flow", "t for 1000 kg"),
        ("5 mw", "power", "MW for megawatts"),
        ("5 MPA", "pressure", "MPa for megapascals"),
        ("5 MPA.S", "viscosity", "MPa for megapascals"),
        ("5 ML/d", "volume_flow", "m3/h"),
        ("5 Nm3/h", "volume_flow", "standard volume"),
        ("1 barg", "pressure_drop", "neither gauge nor absolute"),
        ("nan K", "temperature", "finite"),
        ("inf m", "length", "finite"),
        ("1e999 m", "length", "finite"),
        ("1e308 MW", "power", "too large"),
        ("2*3 m", "length", "arithmetic"),
        ("10/2 m", "length", "arithmetic"),
        ("1/0 in", "length", "arithmetic"),
        ("5 ft 14 in", "length", "arithmetic"),
        ("5 ft2", "length", "not a unit of length"),
        ("32/42 degC", "temperature", "in/out"),
        ("1/2 bar", "pressure", "in/out"),
        ("10/12 kg/s", "mass_flow", "in/out"),
        ("0.5/0.7 cP", "viscosity", "arithmetic"),
        ("150/200 mm", "length", "in/out"),
        ("12/16 ft", "length", "in/out"),
        ("20/25 %", "fraction", "in/out"),
        ("20/25", "fraction", "in/out"),
        ("32-42 degC", "temperature", "arithmetic"),
        ("5 MBtuh", "power", "kBtu or MMBtu"),
        ("5 MBPD", "volume_flow", "bbl/d"),
        ("5 GPa g", "modulus", "not a unit"),
        ("10² m", "length", "arithmetic"),
        ("5 (m", "length", "brackets"),
        ("5 kg/", "mass_flow", "slash"),
        ("5 furlongs", "length", "not a known unit"),
        ("5 kg", "mass_flow", "kg/s"),
        ("5 mK", "temperature", "degC"),
        ("5 %", "number", "no unit"),
        ("5", "length", "has no unit"),
        ("0", "temperature", "has no unit"),
    ],
)
def test_refusals_name_the_key_the_value_and_the_mend(text, kind, mend):
    with pytest.raises(CaseError) as error:
        parse_quantity(text, kind, "the_key")
    assert f'the_key = "{text}"' in str(error.value)
    assert mend in str(error.value)


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.lists(st.sampled_from([*'0124 .,-/()^*e%°²"', "m", "K", "kg", "in", "bar", "g"])))
def test_any_text_is_a_finite_number_or_a_case_error(pieces):
    for kind in ("length", "temperature", "pressure", "fraction"):
        try:
            assert np.isfinite(parse_quantity("1" + "".join(pieces), kind, "key"))
        except CaseError as error:
            assert "key" in str(error)


@pytest.mark.parametrize("kind", SPELLINGS)
def test_every_label_reads_back(kind):
    assert parse_quantity(f"3.3 {si_unit(kind)}", kind, "key") == 3.3
    for system in ("si", "metric", "us"):
        text = f"{to_display(3.3, kind, system)!r} {unit_label(kind, system)}"
        assert parse_quantity(text, kind, "key") == pytest.approx(3.3, rel=1e-12)


def test_converters_take_arrays():
    to_kelvin = unit_converter("°F", "temperature", "column")
    assert to_kelvin(np.array([32.0, 212.0])) == pytest.approx([273.15, 373.15])
    assert to_display(np.array([273.15, 373.15]), "temperature", "us") == pytest.approx([32, 212])
    assert unit_fits("cSt", "kinematic_viscosity")
    assert not unit_fits("cSt", "viscosity")
    assert split_quantity("-1 1/2 in", "key") == (-1.5, "in")


def test_formatting():
    assert format_value(7.084e6, "power") == "7084 kW"
    assert format_value(273.149, "temperature", "metric") == "0.00 °C"
    assert format_value(0.0254, "small_length", "us", unit=False) == "1.000"
    assert format_value(386.0, "number") == "386"
    assert format_value(None, "area") == "-"
    assert [format_number(x) for x in (9.9996, -0.0, 123456.7)] == ["10.00", "0", "123457"]
