"""The English and Russian words and symbols that name columns and phases."""

import re
from typing import TypeVar

from gibbsmith.data.units import tidy

_Meaning = TypeVar("_Meaning")

MEASURED = r"exp|expt|exptl|exper|experiment(?:al)?|meas|measured|obs|observed|эксп|экспер|изм"

# A pattern for a whole name, less its qualifiers: the quantities that it may mean.
# The unit decides between them.
NAMES = {
    r"t|temp|temperatur[ea]?|température|темп|температура": ("T",),
    r"p|pres|press|pressure|total pressure|давл|давление": ("p",),
    r"rho|ρ|ro|dens|density|плотн|плотность": ("rho", "rho_molar"),
    r"rhomass|dmass": ("rho",),
    r"rhomolar|rhomol|dmolar|rho n|ρ n": ("rho_molar",),
    r"volume|объем": ("v", "v_molar"),
    r"c ?v( m|m|mass|molar)?|(isochoric (heat capacity|heat)|heat capacity( at)? constant volume)"
    r"|изохорная теплоемкость|теплоемкость (изохорная|при постоянном объеме|c ?v)"
    r"|(heat capacity|specific heat) c ?v": ("cv", "cv_molar"),
    r"c ?p( m|m|mass|molar)?|(isobaric (heat capacity|heat)|heat capacity( at)? constant pressure)"
    r"|изобарная теплоемкость|теплоемкость (изобарная|при постоянном давлении|c ?p)"
    r"|(heat capacity|specific heat) c ?p": ("cp", "cp_molar"),
    r"speed sound|sound (speed|spd|velocity)|скорость звука": ("speed_of_sound",),
    r"dp ?dt( v| ρ| rho)?|[γ] ?v|gamma ?v|thermal pressure coefficient": ("dp_dT",),
    r"(δ|d|delta|jump|скачок) ?c ?v|c ?v jump": ("cv_jump", "cv_jump_molar"),
    r"(δ|d|delta|jump|скачок) ?(dp ?dt|γ ?v)( v| ρ| rho)?|dp ?dt jump": ("dp_dT_jump",),
    r"t ?(m|f|melt|fus|пл)|(normal )?(melting|fusion) (temperature|point|t)|temperature fusion"
    r"|(температура|точка) плавления": ("Tm",),
    r"(δ|d|delta)? ?(h ?(fus|fusion|melt|пл)|(fus|пл) ?h( m)?)|(δ|d|delta) ?(h ?[mf]|m ?h)"
    r"|(enthalpy|heat) (fusion|melting)|(melting|fusion) (enthalpy|heat)"
    r"|(энтальпия|теплота) плавления": ("Hfus", "Hfus_mass"),
    r"(δ|d|delta)? ?(h ?(vap|исп)|(vap|исп) ?h( m)?)|(δ|d|delta) ?h ?v|h ?fg|latent heat"
    r"|(latent )?(enthalpy|heat) (vapou?ri[sz]|evapor)ation"
    r"|(vapou?ri[sz]|evapor)ation (enthalpy|heat)"
    r"|(энтальпия|теплота) (испарения|парообразования)": ("h_vap", "h_vap_molar"),
    r"enthalpy|энтальпия": ("enthalpy", "enthalpy_molar"),
    r"entropy|энтропия": ("entropy", "entropy_molar"),
    r"internal energy|int energy|внутренняя энергия": ("internal_energy", "internal_energy_molar"),
    r"t ?(tp|triple)|triple point( temperature)?|температура тройной точки": ("T_triple",),
    r"t ?(tr|trs|trans|transition)|transition temperature|температура перехода": ("T_transition",),
    r"(δ|d|delta)? ?(h ?(tr|trs|trans|transition)|trs ?h)|enthalpy transition|transition enthalpy"
    r"|(энтальпия|теплота) перехода": ("H_transition",),
    r"t ?(eu|eut|eutectic|эвт)|eutectic temperature|температура эвтектики": ("T_eutectic",),
    r"n ?d( \d\d)?|n \d\d d|ri|refractive index|index refraction"
    r"|(показатель|коэффициент) преломления": ("refractive_index",),
    r"ω|omega": ("omega",),
    r"mw|m w|(molar|molecular|mol) (mass|weight)|(молярная|молекулярная) масса": ("molar_mass",),
    r"lvf|(liquid|liq) (volume |vol )?(fraction|frac|dropout|volume|vol)( fraction)?"
    r"|(volume|vol) fraction liquid|v ?(l|liq) v( ?(total|tot))?|(φ|phi)( ?(l|liq|liquid))?"
    r"|(объемная )?доля (жидкости|жидкой)": ("liquid_volume_fraction",),
}
# Letters with many uses, which name a quantity only together with its unit.
LETTERS = {
    "d": ("rho", "rho_molar"),
    "v|vm|v m": ("v", "v_molar"),
    "w|c|a": ("speed_of_sound",),
    "u": ("speed_of_sound", "internal_energy", "internal_energy_molar"),
    "h": ("enthalpy", "enthalpy_molar"),
    "s": ("entropy", "entropy_molar"),
    "m": ("molar_mass",),
    "θ|theta": ("T",),
}
LABELS = {
    r"phases?|state|branch|region|boundary|curve|(point |phase )?type"
    r"|фаза|состояние|область|ветвь": "phase",
    r"mixture|system|fluid|substance|compound|component|name|смесь|система|вещество": "system",
    r"solid( phase)?|crystal|твердая фаза": "solid",
    r"(comp|component|compound|компонент) ?1": "component1",
    r"(comp|component|compound|компонент) ?2": "component2",
    r"(comp|component|compound|компонент) ?3": "component3",
}
# Words beside a name. Each adds its marks to the column.
QUALIFIERS = {
    r"l|liq|liquid|ж|жидк(ость|ости|ой|ая)?": {"liquid"},
    r"v|g|vap|vapou?r|gas|п|г|пара?|паров(ой|ая)?|газа?|газов(ой|ая)": {"vapor"},
    r"s|σ|sat|satd|saturat(ed|ion)|coexist(ence|ing)|нас|насыщен\w+": {"saturated"},
    r"bub|bubble|boiling|′|кипения|ls": {"liquid", "saturated"},
    r"dew|″|росы|конденсации": {"vapor", "saturated"},
    r"c|cr|crit|critical|кр|крит|критическ(ая|ое|ий)": {"critical"},
    r"liquidus|sle|freezing|melting|crystalli[sz]ation|wat|wdt|cloud"
    r"|ликв|ликвидуса?|кристаллизации": {"melting"},
    r"sublimation|sub|sve|сублимации": {"sublimation"},
    r"twophase": {"two-phase"},
    r"onephase": {"one-phase"},
    rf"{MEASURED}|abs|absolute|mean|avg|average|cell"
    r"|sample|fluid|equilibrium|eq|phase|boundary|point|mass|molar|mol|amount|specific|90|its"
    r"|абс|опыта|начала|ф"
    r"|фазы|удельн(ая|ый)|молярн(ая|ый)|мольн(ая|ый)|массовая": set(),
}
# Liquid and vapour coexist, and the file does not say which of them a column describes.
EITHER_BRANCH = ("fluid", "liquid", "vapor")
# What a label in a row, a subheading or the name of a sheet says about the phases.
PHASES = {
    r"l|liq|(compressed |subcooled )?liquid|ж|жидк(ость|ая)": ("liquid",),
    r"v|g|vap|(superheated )?vapou?r|gas|п|г|пар|газ|(паровая|газовая)": ("vapor",),
    r"fluid|sc|scf|supercritical( fluid| gas| liquid)?|onephase|homogeneous|флюид": ("fluid",),
    r"twophase|l v|liquid (vapou?r|gas)|(vapou?r|gas) liquid": ("two-phase",),
    r"bubble|bub|bp|(saturated|sat) (liquid|liq)|кипени[ея]|насыщенная жидкость": (
        "liquid",
        "vapor",
    ),
    r"dew|dp|(saturated|sat) (vapou?r|vap|gas)|рос[аы]|конденсаци[яи]|насыщенный пар": (
        "vapor",
        "liquid",
    ),
    r"vle|sat|saturat(ion|ed)|coexistence|vapou?r pressures?|насыщени[ея]": EITHER_BRANCH,
    r"sle|melting|liquidus|ликвидус": ("liquid", "solid"),
    r"sve|sublimation": ("solid", "vapor"),
    r"solid|crystal|твердая": ("solid",),
}
PHASE_FILLERS = {"phase", "region", "point", "points", "line", "curve", "branch", "data"}
PHASE_FILLERS |= {"фаза", "область", "точка", "точки", "линия", "кривая"}

MOLE_BASIS = (
    r"mol(?:e|ar)?\.? ?(?:%|percent|pct|frac(?:tion)?s?\.?)|% ?(?:by )?mol(?:e|ar)?\.?|mol/mol"
    r"|мол(?:ьн|ярн)?\w*\.? ?(?:%|дол\w*\.?|д\.)|% ?\(?мол\w*\.?\)?"
)
MASS_BASIS = (
    r"(?:mass|weight|wt)\.? ?(?:%|percent|pct|frac(?:tion)?s?\.?)|% ?(?:by )?(?:mass|weight|wt)\.?"
    r"|(?:% ?)?w/w(?: ?%)?|(?:мас|вес)\w*\.? ?(?:%|дол\w*\.?|д\.)|% ?\(?(?:мас|вес)\w*\.?\)?"
)
COMPOSITION = r"composition|concentration|conc|content|fraction|solubility|состав|концентрация"
COMPOSITION += r"|содержание|доля|растворимость"
# Words that make a fraction something other than the measured composition of a fluid.
NOT_MEASURED = r"calc\w*|cal|fit\w*|model|pred\w*|dev\w*|diff\w*|purity|ideal|расч\w*|выч|чистота"
NOT_MEASURED += r"|solid|crystal|eut\w*|quality|yield|position|тв\w*|выход|id|idl|cor|corr\w*"
NOT_MEASURED += r"|theo\w*|sim|simul\w*|est|estim\w*|eqn|equation|eos|a?a?rd|r?ad|aad"
NOT_MEASURED += r"|lit|liter\w*|refs?|reference|лит\w*|apel\w*|e?-?nrtl\S*|wilson|uni(?:quac|fac)"
NOT_MEASURED += r"|λ-?h|van.?t|hoff|margules|laar|jouyban\S*|buchowski|\S*saft|cosmo\S*|s?rk|pr"
UNCERTAINTY = (
    r"unc(?:ert(?:ainty)?)?|(?:std|standard|expanded|combined)[ _]unc(?:ert(?:ainty)?)?|err(?:or)?"
    r"|sigma|sd|std(?:[ _]?(?:dev|err))?|погр(?:ешность)?\.?|неопределенность|±|\+/-"
)
SUMMARY = re.compile(
    r"(?i)(grand |sub)?totals?|sum|mean|average|avg|median|min(imum)?|max(imum)?|count|rms|aad"
    r"|sd|st(an)?d(ard)?\.? ?(dev(iation)?)?\.?|итого|всего|сумма|среднее( значение)?"
)


def words_of(text: str) -> list[str]:
    """The words, numbers and primes of a text, in lower case."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text).casefold().replace("ё", "е")
    text = re.sub(r"\b(two|2)[-_ ]?phases?(?![a-z])|двухфазн\w*", " twophase ", text)
    text = re.sub(r"\b(one|1|single)[-_ ]?phase(?![a-z])|однофазн\w*", " onephase ", text)
    text = re.sub("['’]", "′", re.sub("''|′′|\"|’’", "″", text)).replace("∂", "d").replace("∆", "δ")
    found = re.findall(r"[^\W\d_]+|\d+|[′″]", text)
    return [word for word in found if word not in ("of", "the")]


def look_up(table: dict[str, _Meaning], text: str) -> _Meaning | None:
    """The meaning of the first pattern that matches the whole text."""
    return next((value for pattern, value in table.items() if re.fullmatch(pattern, text)), None)


def phases_named(text: str) -> tuple[str, ...] | None:
    """The phases that a short label names, or None."""
    words = [word for word in words_of(tidy(text[:80])) if word not in PHASE_FILLERS]
    return look_up(PHASES, " ".join(words))


def phases_in_title(text: str) -> tuple[str, ...] | None:
    """The same for a subheading or a sheet's name, where "vapour-liquid" only names a subject."""
    phases = phases_named(text) if len(text) > 2 else None
    return None if phases == ("two-phase",) and "twophase" not in words_of(text) else phases
