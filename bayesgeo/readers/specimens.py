"""What a laboratory's words say of a specimen: whether it is still the ground, and whether a test is a strength."""

import re
import unicodedata

REMOULDED, TREATED, PENETROMETER = "remoulded", "treated", "penetrometer"
# Why such a value is set aside.
REASONS = {
    REMOULDED: "a remoulded specimen, not the ground",
    TREATED: "a treated specimen, not the ground",
    PENETROMETER: "a pocket penetrometer reading is not a strength test",
}
REMOULDED_WORDS = (
    r"re-?mou?ld\w*|re-?compact\w*|compacted|re-?constitut\w*|rem|omr[oø]r\w*|geroerd|verkneed|(?:ge)?stor[dt]"
    r"|aufbereitet|remaniee?|remolde\w+|residual(?! (?:soil|clay|silt|sand))"
)
_WORDS = {
    TREATED: r"(?<!pre[ -])treated(?! with (?:hydrogen|h2o2|peroxide|acid|hcl|sodium|dispers))"
    r"|stabili[sz](?:ed|er)|(?:lime|cement|binder)[ -](?:mix|modif|improv|add)\w*"
    r"|\d* ?% ?(?:quick)?(?:lime|cement)|soil[ -]cement",
    PENETROMETER: r"(?:pocket|hand)[ _-]?pen\w*|penetrometer|p\.?p\.?t?\d*|hp|lpen|ipen|lommepenetrometer"
    r"|zakpenetrometer|taschenpenetrometer|penetrometre de poche|penetrometro de bolsillo",
    REMOULDED: rf"{REMOULDED_WORDS}|remo|recomp|recons|dist|disturbed",
}
_PATTERNS = {
    kind: re.compile(rf"(?<![a-z])(?<!not )(?<!non[ -])(?<!un-)(?:{x})(?![a-z])") for kind, x in _WORDS.items()
}
_INTACT = re.compile(
    r"(?<![a-z])(?:undist\w*|intact|intakt|peak|uomr[oø]r\w*|uforstyrr\w*|ostord|ongeroerd|ungestort|inalterad\w"
    r"|as received|(?:not|non)[ -](?:rem|dist)\w+)(?![a-z])"
)
_STATEMENTS = {
    TREATED: r".*(?:lime|cement|binder|ggbs|\bash\b)|(?:treated|stabili\w+)(?: soil| sample| specimen| clay)?\W*$",
    PENETROMETER: r"(?:by |from )?(?:(?:pocket|hand)[ _-]?pen\w*|\w+penetrometer)\D{0,20}$",
    REMOULDED: r"(?:(?:the|test(?:ed)?|on|a|sample|specimen|was|is|lab\w*) ){0,4}"
    r"(?:re-?mou?lded|re-?compacted|re-?constituted|omr[oø]r|geroerd|remani|remolde)",
}
PRESSUREMETER_WORDS = r"(?:self[ -]boring |menard )?pres+(?:ure ?|io)met\w+|menard|[sm]?b?pmt|sbpm?|hpd|mpm"
_PRESSUREMETER = re.compile(rf"(?<![a-z])(?:{PRESSUREMETER_WORDS})(?![a-z])")
_CODES = {"r": REMOULDED, "rc": REMOULDED, "rm": REMOULDED, "u": "", "ud": "", "i": "", "p": "", "n": ""}


def _plain(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", text[:300].lower()) if not unicodedata.combining(c))


def named(text: str) -> str:
    """REMOULDED, TREATED or PENETROMETER if the text mentions one; else ''."""
    plain = _plain(text)
    # A penetration vane, and a cone penetrometer, are other things.
    plain = plain.replace("penetrometer", "") if re.search("vane|cone", plain) else plain
    return next((kind for kind, pattern in _PATTERNS.items() if pattern.search(plain)), "")


def by_pressuremeter(text: str) -> bool:
    """Whether the text names a pressuremeter, whose strength is never su."""
    return bool(_PRESSUREMETER.search(_plain(text)))


def says_intact(text: str) -> bool:
    return bool(_INTACT.search(_plain(text)))


def labelled(text: str) -> str:
    """As `named`, for a label that leaves no doubt: not 'disturbed?' or 'peak and remoulded'."""
    kind = named(text)
    return "" if "?" in text or (kind == REMOULDED and says_intact(text)) else kind


def stated(text: str) -> str:
    """As `named`, for a remark or a title that says so of this very test: not 'remoulded su 12 kPa' or 'PP 150'."""
    kind, plain = named(text), _plain(text).strip()
    if "?" in text or kind not in _STATEMENTS or not re.match(_STATEMENTS[kind], plain):
        return ""
    return "" if kind == REMOULDED and re.search(r"kpa|[=:] ?\d|\b(?:and|undist\w*|intact|peak)\b", plain) else kind


def by_code(code: str) -> str | None:
    """What a letter in a column of conditions stands for: REMOULDED, '' for intact, or None if it is not known."""
    return _CODES.get(code.strip(". ").lower())
