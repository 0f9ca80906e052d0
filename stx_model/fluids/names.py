"""From the name that an engineer writes to a substance that a library knows."""

import functools
import re
import unicodedata
from typing import NamedTuple

from stx_model.errors import CaseError
from stx_model.fluids.fluid import Mixture
from stx_model.fluids.process_liquids import ISO_GRADES, PROCESS_LIQUIDS, ProcessLiquid


class Pure(NamedTuple):
    """A fluid with an equation of state, which may be liquid or gas."""

    code: str
    vapour_only: bool = False


class Incompressible(NamedTuple):
    """A heat-transfer liquid, or a solution in water."""

    code: str
    fraction: float | None = None
    particle_mass: float | None = None
    """g/mol of the dissolved molecules or ions, if they stay behind as the water boils."""
    volatile: str | None = None
    """The solute's own code, if it boils before the water."""


Substance = Pure | Incompressible | ProcessLiquid | Mixture

# Only these of CoolProp's incompressibles: the rest include examples, foods and misleading codes.
_OILS = {
    "Therminol 66": "T66",
    "Therminol 72": "T72",
    "Therminol D-12": "TD12",
    "Therminol VP-1": "TVP1",
    "Dowtherm A": "TVP1",  # the same eutectic of biphenyl and diphenyl ether
    "Dowtherm J": "DowJ",
    "Dowtherm Q": "DowQ",
    "Syltherm 800": "S800",
    "Syltherm XLT": "XLT",
    "Texatherm 22": "TX22",
    "Dynalene SF": "DSF",
    "Paratherm NF": "PNF2",
    **{f"Paratherm {grade}": f"P{grade}" for grade in ("CR", "GLT", "HE", "HR", "LR", "MR")},
    **{f"Dynalene HC-{grade}": f"HC{grade}" for grade in (10, 20, 30, 40, 50)},
}
_BRANDS = tuple(dict.fromkeys(label.split()[0] for label in _OILS))
_SOLUTIONS = {
    ("ethylene glycol", "monoethylene glycol", "EG"): Incompressible("MEG", particle_mass=62.07),
    ("propylene glycol", "monopropylene glycol", "PG"): Incompressible("MPG", particle_mass=76.09),
    ("glycerol", "glycerin", "glycerine"): Incompressible("MGL", particle_mass=92.09),
    ("sodium chloride", "NaCl"): Incompressible("MNA", particle_mass=58.44 / 2),
    ("calcium chloride", "CaCl2"): Incompressible("MCA", particle_mass=110.98 / 3),
    ("magnesium chloride", "MgCl2"): Incompressible("MMG", particle_mass=95.21 / 3),
    ("potassium acetate",): Incompressible("MKA", particle_mass=98.14 / 2),
    ("potassium formate",): Incompressible("MKF", particle_mass=84.12 / 2),
    ("ethanol", "ethyl alcohol"): Incompressible("MEA", volatile="Ethanol"),
    ("methanol", "methyl alcohol"): Incompressible("MMA", volatile="Methanol"),
    ("seawater",): Incompressible("MITSW", 0.035, particle_mass=31.4),
}
_BY_VOLUME = {"MEG": "AEG", "MPG": "APG"}
# CoolProp's codes for ethanol and methanol in water are everyday names of other chemicals.
_MISLEADING_CODES = ("MEA", "MMA")
_EVERYDAY = {
    **dict.fromkeys(
        ("cooling water", "chilled water", "hot water", "cold water", "fresh water"), Pure("Water")
    ),
    **dict.fromkeys(("steam", "water vapour", "water vapor"), Pure("Water", vapour_only=True)),
    "dry air": Pure("Air"),
}
_PERCENT = re.compile(r"(?<![\d.,])(\d+(?:[.,]\d+)?) ?(?:(?:wt|mass|vol)\.? ?-?)?%|\[(0?\.\d+)\]")
_FILLER = re.compile(
    r"\b(?:by|in|wt|weight|mass|vol|volume|w/w|v/v|aq|aqueous|solution|brine|(?<!sea )water)\b"
)
_OTHER_NAMES = {
    "TEG": "triethylene glycol",
    "HITEC salt": "HITEC",
    "ethyl alcohol": "ethanol",
    "methyl alcohol": "methanol",
    "hydrogen sulphide": "H2S",
    "sulphur dioxide": "SO2",
    "THF": "tetrahydrofuran",
    **{
        spelling.format(grade): f"ISO VG {grade}"
        for grade in ISO_GRADES
        for spelling in ("VG {}", "ISO {}", "ISO VG {} oil")
    },
}
_ABBREVIATIONS = {
    "DEG": "111-46-6",
    "DMF": "68-12-2",
    "DMSO": "67-68-5",
    "IPA": "67-63-0",
    "MEK": "78-93-3",
    "MIBK": "108-10-1",
    "MTBE": "1634-04-4",
    "NMP": "872-50-4",
    "NO": "10102-43-9",
    "NO2": "10102-44-0",
    "SO3": "7446-11-9",
}
# Alone, these mean a solution or a cut. In an analysis they mean the chemical.
_ONLY_AS_COMPONENTS = {
    **dict.fromkeys(("ethylene glycol", "monoethylene glycol", "EG", "MEG"), "107-21-1"),
    **dict.fromkeys(("propylene glycol", "monopropylene glycol", "PG", "MPG"), "57-55-6"),
    **dict.fromkeys(("glycerol", "glycerin", "glycerine"), "56-81-5"),
    **dict.fromkeys(("triethylene glycol", "TEG"), "112-27-6"),
    "MEA": "141-43-5",
    "DEA": "111-42-2",
    "MDEA": "105-59-9",
}
_PARAFFINS = {
    "c1": "methane",
    "c2": "ethane",
    "c3": "propane",
    "ic4": "isobutane",
    "ic5": "isopentane",
    **{
        f"nc{count}": name
        for count, name in enumerate(
            ("butane", "pentane", "hexane", "heptane", "octane", "nonane", "decane"), 4
        )
    },
}
_AIR = {"7727-37-9": 0.7812, "7782-44-7": 0.2096, "7440-37-1": 0.0092}
_PETROLEUM = re.compile(r"oil|crude|keros|diesel|naphtha\b|gasoline|benzine|petrol|fuel|resid|jet")
_BLENDS = re.compile(
    r"^(?:lpg|lng|ngl|cng|m?dea|mea|amine|alcohol)$|gas$|condensate|brine|caustic|^poly"
    r"|(?:hydrochloric|muriatic|hydrofluoric) acid|\+"
)
_SYSTEMATIC = re.compile(
    r"(?:[aey]ne|ol|one|[ai]te|ide|ine|acid|al|yde|ether|ile|form|an|ur|yl)$|^\d+-\d\d-\d$"
)
"""How a chemical's own name ends. The library also knows trade names, and takes them too freely."""


def find_substance(name: str) -> Substance:
    """The substance of this name, in any letter case."""
    text = re.sub("^(incomp|heos)::", "", " ".join(name.casefold().split()))
    if percent := _PERCENT.search(text):
        return _solution(text, percent)
    if (found := _substances().get(_squeeze(text))) is None:
        if (number := _chemical(text)) is None:
            raise CaseError(f"No fluid has this name. {_advice(text)}")
        code = _coolprop_codes().get(number)
        return Pure(code) if code else Mixture(((number, 1.0),))
    label, substance = found
    if isinstance(substance, Incompressible) and substance.particle_mass and not substance.fraction:
        raise CaseError(f'Give its concentration in water, as in "{label}".')
    return substance


def find_component(name: str) -> dict[str, float]:
    """The mole fraction of each chemical that a component stands for, by CAS number."""
    text = " ".join(name.casefold().split())
    if "+" in text:
        raise CaseError('It is a cut, not a chemical. Name one that stands for it, as "n-heptane".')
    plain = _squeeze(text)
    own = {_squeeze(alias): number for alias, number in _ONLY_AS_COMPONENTS.items()}
    _, substance = _substances().get(_PARAFFINS.get(plain, plain), ("", None))
    if substance == Pure("Air"):
        return _AIR
    numbers = {code: number for number, code in _coolprop_codes().items()}
    in_coolprop = numbers.get(substance.code) if isinstance(substance, Pure) else None
    if number := own.get(plain) or in_coolprop or (substance is None and _chemical(text)):
        return {number: 1.0}
    advice = _misspelt(plain, Pure) or (
        'Give the chemical\'s full name or CAS number, as in "n-hexane" or "110-54-3".'
    )
    raise CaseError(f"No pure chemical has this name. {advice}")


def pure_in(mixture: Mixture) -> Pure | None:
    """CoolProp's fluid, if it is all that a mixture holds."""
    if len(mixture.shares) > 1:
        return None
    _, substance = _substances().get(_squeeze(mixture.shares[0][0]), ("", None))
    return substance if isinstance(substance, Pure) else None


def _chemical(text: str) -> str | None:
    """The CAS number of a chemical that `thermo` knows."""
    if number := _ABBREVIATIONS.get(text.upper()):
        return number
    is_trade_name = text == "glycol" or _BLENDS.search(text) or _PETROLEUM.search(text)
    if is_trade_name or not _SYSTEMATIC.search(text):
        return None
    from stx_model.fluids.component import look_up

    return look_up(text)


@functools.cache
def _coolprop_codes() -> dict[str, str]:
    """CoolProp's pure fluids by CAS number."""
    from CoolProp import CoolProp

    codes = CoolProp.get_global_param_string("FluidsList").split(",")
    numbers = {CoolProp.get_fluid_param_string(code, "CAS"): code for code in codes}
    return {number: code for number, code in numbers.items() if number[-1].isdigit()}


def _squeeze(name: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", re.sub("[®™]", "", name)).casefold())


def _solution(text: str, percent: re.Match[str]) -> Incompressible:
    solute = _squeeze(_FILLER.sub("", text[: percent.start()] + " " + text[percent.end() :]))
    solution = next(
        (
            solution
            for names, solution in _SOLUTIONS.items()
            if solute in map(_squeeze, _with_code(names, solution))
        ),
        None,
    )
    if solution is None:
        known = ", ".join(names[0] for names in _SOLUTIONS)
        raise CaseError(
            f"No solution in water has this name. There are: {known}. For any other, give its "
            "components, or a table of its properties."
        )
    if re.search(r"%\s*water", text):
        raise CaseError("Give the share of the solute, not that of the water.")
    if re.search("vol|v/v", text):
        if solution.code not in _BY_VOLUME:
            raise CaseError("Give its concentration by mass: only the glycols are known by volume.")
        solution = solution._replace(code=_BY_VOLUME[solution.code])
    fraction = float(percent[2]) if percent[2] else float(percent[1].replace(",", ".")) / 100
    return solution._replace(fraction=fraction)


def _with_code(names: tuple[str, ...], solution: Incompressible) -> tuple[str, ...]:
    return names if solution.code in _MISLEADING_CODES else (*names, solution.code)


@functools.cache
def _substances() -> dict[str, tuple[str, Substance]]:
    """Each squeezed spelling, with the name to suggest for it and its substance."""
    from CoolProp import CoolProp

    known: dict[str, tuple[str, Substance]] = {}
    for code in CoolProp.get_global_param_string("FluidsList").split(","):
        for alias in (code, *CoolProp.get_aliases(code)):
            known[_squeeze(alias)] = (code, Pure(code))
    for label, pure in _EVERYDAY.items():
        known[_squeeze(label)] = (label, pure)
    for label, liquid in PROCESS_LIQUIDS.items():
        known[_squeeze(label)] = (label, liquid)
    for alias, label in _OTHER_NAMES.items():
        known[_squeeze(alias)] = known[_squeeze(label)]
    for label, code in _OILS.items():
        known[_squeeze(label)] = (label, Incompressible(code))
        known.setdefault(_squeeze(code), (label, Incompressible(code)))
    for names, solution in _SOLUTIONS.items():
        if not solution.volatile:
            label = names[0] if solution.fraction else f"{names[0]} 20 %"
            known |= {_squeeze(name): (label, solution) for name in _with_code(names, solution)}
    known.pop("", None)
    return known


def _advice(text: str) -> str:
    """What to write instead. A name that looks alike is often another substance, so is not it."""
    plain = _squeeze(text)
    if meant := _misspelt(plain):
        return meant
    family = next((f for f in ("ISO VG", *_BRANDS) if plain.startswith(_squeeze(f))), None)
    if family:
        grades = [f'"{label}"' for label in (*_OILS, *PROCESS_LIQUIDS) if label.startswith(family)]
        return f"There are {', '.join(grades)}. For another grade, give its maker's table."
    if plain == "glycol":
        return 'Say which glycol, and its share in water, as in "ethylene glycol 30 %".'
    if _PETROLEUM.search(text) and not text.endswith(" gas"):
        return "For a petroleum fraction, give api_gravity and viscosities, or a table."
    if _BLENDS.search(text):
        return (
            "It is a mixture whose make-up varies. Give its components and their basis, as in "
            '{ components = { A = 0.6, B = 0.4 }, basis = "mole" }, or a table of its properties.'
        )
    return (
        "Give a chemical's full name or its CAS number, a mixture's components, or else the "
        "fluid's properties."
    )


def _misspelt(plain: str, kind: type = object) -> str | None:
    labels = {
        f'"{label}"'
        for spelling, (label, substance) in _substances().items()
        if isinstance(substance, kind) and _is_slip(plain, spelling)
    }
    return f"Did you mean {labels.pop()}?" if len(labels) == 1 else None


def _is_slip(typed: str, name: str) -> bool:
    """Whether one letter is extra, missing or out of turn, or is wrong where none tells two apart.

    Chemicals differ in how their names begin and end, and grades in their numbers and letters.
    """
    is_grade = typed.startswith(tuple(map(_squeeze, _BRANDS)))
    if len(name) < 5 or is_grade or not typed.isalpha() or typed[:1] != name[0]:
        return False
    at = next((n for n, (a, b) in enumerate(zip(typed, name, strict=False)) if a != b), None)
    if at is None:
        return abs(len(typed) - len(name)) == 1
    typed, name = typed[at:], name[at:]
    swapped = typed[1::-1] + typed[2:]
    return (
        name in (typed[1:], swapped)
        or typed == name[1:]
        or (typed[1:] == name[1:] and len(name) > 3)
    )
