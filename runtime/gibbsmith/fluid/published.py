"""Reference equations, from CoolProp by name or from a fluid file in its JSON format.

Either becomes the document of a saved fluid, which holds the coefficients and so needs no CoolProp.
"""

import difflib
import json
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from gibbsmith.errors import DataError, GibbsmithError

PREFIX = "coolprop:"


def by_name(name: str) -> dict[str, Any]:
    """The document of a fluid of CoolProp, by its name, an alias or its CAS number."""
    try:
        from CoolProp import CoolProp
    except ImportError:
        raise GibbsmithError(
            f"{PREFIX}{name} takes its coefficients from CoolProp, which is in the extra "
            "[coolprop]: pip install CoolProp"
        ) from None
    known = {each.lower(): each for each in CoolProp.FluidsList()}
    if re.search(r"&|\.mix$", name, re.IGNORECASE):
        raise DataError(f"{name} is a mixture, and a Fluid is one pure substance")
    for spelling in (known.get(name.lower(), name), name.upper()):
        with suppress(ValueError, RuntimeError):
            text = CoolProp.get_fluid_param_string(spelling, "JSON")
            break
    else:
        close = [known[each] for each in difflib.get_close_matches(name.lower(), known)]
        hint = f": did you mean {' or '.join(close)}?" if close else ""
        raise DataError(f"CoolProp has no fluid named {name!r}{hint}")
    document = _document(json.loads(text)[0])
    library = Path(CoolProp.__file__).with_name("CoolPropBibTeXLibrary.bib")
    with suppress(OSError):
        entries = library.read_text(encoding="utf-8", errors="replace")
        document["sources"] = [_citation(key, entries) for key in document["sources"]]
    version = CoolProp.get_global_param_string("version")
    document["notes"].append(f"The coefficients are those of CoolProp {version}.")
    return document


def from_file(content: Any) -> dict[str, Any] | None:
    """The document of a fluid file, or None for other JSON. CoolProp's export is a list of one."""
    fluids = content if isinstance(content, list) else [content]
    if not (fluids and isinstance(fluids[0], dict) and "EOS" in fluids[0]):
        return None
    if len(fluids) > 1:
        raise DataError(f"the file holds {len(fluids)} fluids: give each a file of its own")
    return _document(fluids[0])


def _document(fluid: Mapping[str, Any]) -> dict[str, Any]:
    """Of several equations, the first is the current one."""
    equation, name = fluid["EOS"][0], str(fluid.get("INFO", {}).get("NAME") or "fluid")
    if equation.get("pseudo_pure"):
        raise DataError(
            f"{name} is a mixture, whose equation treats it as pseudo-pure. Its dew and bubble "
            "points do not follow from that equation, so it cannot be a Fluid"
        )
    states, terms = equation["STATES"], [*equation["alpha0"], *equation["alphar"]]
    coldest = states.get("sat_min_liquid", {}).get("T", equation.get("Ttriple", 0))
    limits = {"T": (coldest, equation.get("T_max")), "p": (0, equation.get("p_max"))}
    zero = next((term["reference"] for term in terms if "reference" in term), "the equation's own")
    keys = (equation.get(key) for key in ("BibTeX_EOS", "BibTeX_CP0"))
    return {
        "name": name,
        "model": re.sub(r"^(?![A-Za-z])", "fluid_", re.sub(r"\W", "_", name, flags=re.ASCII))[:40],
        "parameters": {},
        "molar_mass": equation["molar_mass"],
        "range": {key: list(ends) for key, ends in limits.items() if ends[1] is not None},
        "sources": list(dict.fromkeys(str(key) for key in keys if key)),
        "notes": [f"The reference state of enthalpy and entropy: {zero}."],
        "equation": {
            "gas_constant": equation["gas_constant"],
            "molar_mass": equation["molar_mass"],
            "reducing_T": states["reducing"]["T"],
            "reducing_rho_molar": states["reducing"]["rhomolar"],
            "terms": terms,
        },
    }


def model_of(document: Mapping[str, Any]) -> Any:
    """The model of a document that holds its equation. Only this needs SymPy."""
    from gibbsmith_derive.multiparameter import multiparameter

    about = [f"The reference equation of {document.get('name')}.", *document.get("sources", ())]
    return multiparameter(document["model"], "\n\n".join(about), document["equation"])


def _citation(key: str, library: str) -> str:
    """Authors, title, journal, year and DOI, and then the BibTeX key."""
    entry = re.search(rf"@\w+\{{{re.escape(key)},(.*?)(?=\n@|\Z)", library, re.DOTALL)
    pairs = re.findall(r"^\s*(\w+)\s*=\s*(.*?),?\s*$", entry[1] if entry else "", re.MULTILINE)
    fields = {name.lower(): re.sub(r"\\[a-z]{2,}|\\\W|[{}$]", "", text) for name, text in pairs}
    parts = [fields[k] for k in ("author", "title", "journal", "year", "doi") if fields.get(k)]
    return f"{', '.join(parts)} [{key}]" if parts else key
