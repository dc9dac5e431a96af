"""The words by which columns and labels are recognised. They only ever feed a stated guess."""

import re

from scorelab.reading.languages import LANGUAGES

# Chinese puts no space between its words, so its signs are no letters here.
_LETTER = r"[^\W\d_\u4e00-\u9fff]"


def _words(pattern: str) -> re.Pattern[str]:
    edge = r"(?=[\u4e00-\u9fff])", r"(?<=[\u4e00-\u9fff])"
    return re.compile(
        rf"(?:(?<!{_LETTER})|{edge[0]})(?:{pattern})(?:(?!{_LETTER})|{edge[1]})", re.IGNORECASE
    )


def _abroad(*kinds: str) -> str:
    return "|".join(getattr(language, kind) for language in LANGUAGES.values() for kind in kinds)


def _answers(kind: str) -> frozenset[str]:
    return frozenset(_abroad(kind).replace("|", " ").split())


def as_words(name: str) -> str:
    """Part the words of snake_case and camelCase."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", name)


BAD_LABEL = _words(
    r"bad|default(ed)?|charged?[ -]?off|writ(e|ten)[ -]?off|bankrupt|insolvent|poor|npl|failed"
    rf"|non[ -]?performing|unpaid|{_abroad('default', 'bad')}"
)
GOOD_LABEL = _words(rf"good|(re)?paid|performing|(non?|not)[ -]?default(ed)?|{_abroad('good')}")
NEGATED = re.compile(
    rf"^(?!(?:{BAD_LABEL.pattern})$|non[ -]?performing)(no|never|{_abroad('negation')})",
    re.IGNORECASE,
)
OPEN_LABEL = _words(
    rf"indeterminate|indet|current|in grace period|late|pending|unknown|issued|{_abroad('undecided')}"
)
TRUTH_VALUES = {"false": "0", "true": "1"}
NO = frozenset({"0", "n", "no", "false", "f"}) | _answers("no")
YES = frozenset({"1", "y", "yes", "true", "t"}) | _answers("yes")

_DEFAULT = rf"bad|default(ed)?|dflt|def|npl|{_abroad('default', 'bad')}"
BAD_OUTCOME = _words(rf"{_DEFAULT}|bankrupt(cy)?")
NOT_GOOD = _words(r"(non|not)[ -](fully )?(performing|(re)?paid|good)")
GOOD_OUTCOME = _words(
    rf"good|(re)?paid|performing|survived|(non?|not) default(ed)?|{_abroad('good')}"
    rf"|({_abroad('negation')}) ?({_abroad('default')})"
)
# The earlier a pattern stands, the surer the guess.
OUTCOME = (
    _words(_DEFAULT),
    _words(
        rf"target|outcome|credit risk|loan status|gb|bankrupt(cy)?"
        rf"|^(y )?(actual|observed|true|truth)( (label|class))?$|{_abroad('outcome')}"
    ),
    _words(r"class|label|flag|status|y|event|good"),
)
PREDICTION = _words(r"pred\w*|forecast\w*|(y ?)?hat|expected|estimated?|fitted|prognos\w*")
# Beside such a word, a score or a model is only what the column is about.
ABOUT_A_MODEL = _words(
    r"id|[vw]ers\w+|ver|release|версия|版本|name|code|key|no|nr|number|type|variant|run|date|segment"
)
AMOUNT_OUTCOME = _words(r"lgd|loss")
SCORE = (
    _words(rf"score(card)?|^(total )?points$|champion|challenger|model|{_abroad('score')}"),
    _words(rf"pd|prob(a|ability)?|pred\w*|p (bad|default)|{_abroad('pd')}"),
    _words(rf"grade|rating|{_abroad('grade')}"),
)
_CHANCE = rf"prob(a|ability)?|p|{_abroad('pd')}"
PD = _words(
    rf"pd|({_CHANCE}) ((of|de|di|op) |d')?({_DEFAULT})\w?|({_DEFAULT}) ?({_CHANCE})|ausfallwahrscheinlichkeit"
)
DEFAULTS = _words(rf"defaults|bads|defaulted|default|bad|^d$|{_abroad('default')}")
OBLIGORS = _words(
    rf"obligors|customers|accounts|clients|borrowers|firms|loans|cases|total|count|n"
    rf"|counterparties|debtors|issuers|companies|contracts|facilities|observations|{_abroad('obligors')}"
)
DURATION = _words(r"since|months|mths|days|age")
# An obligor's past, which is an input and not the outcome.
HISTORY = _words(r"prev(ious)?|prior|past|ever|history|hist|since|on file|num|cb")
SCORING_DATE = _words(
    r"rating|scor\w+|obs\w*|snapshot|report\w*|ref\w*|as ?of|cohort|issue|app\w*|orig\w*"
)
OTHER_DATE = _words(r"birth|dob|maturity|expir\w+|default|last|next|earliest|clos\w+|end|founded")
RATE = _words(r"rate|pct|share|amount|exposure")
GOODS = _words(r"goods?|non defaults|performing")
COUNT = re.compile(r"count|freq(uency)?|n", re.IGNORECASE)
SPLIT = re.compile(r"sample( type)?|split|partition|data ?set|set", re.IGNORECASE)
DEVELOPMENT = _words(r"dev(el(opment)?)?|train(ing)?|build|in[ -]sample")
GRADE = _words(rf"grade|rating|pd (range|band|scale)|{_abroad('grade')}")
GROUP = _words(r"pool|band|bucket|class|range|decile")
LATER = _words(r"next|later|end|to|new|following|t ?\+? ?1")
BEFORE_OVERRIDES = _words(r"model|raw|calc\w*|system|(pre|before)[ -]?overrides?")
EXTERNAL = _words(r"ext(ernal)?|agency|ecai|s&?p|moody'?s?|fitch")
SEGMENT = _words(r"segment|portfolio|sector|industry|region|product")
DATE = _words(r"date|month|period|quarter|year|vintage|snapshot")
# A number is a date only under such a name, and not under "Vehicle year".
OF_THE_CASE = _words(
    r"fiscal|financial|calendar|statement|data|start|loan|open\w*|id|key|end|of|the|as"
)
DATED = _words(r"date|dt|day|datum|month|period|quarter|year|start|since|on")
DEFAULT_EVENT = _words(
    r"default(ed|s)?|dflt|def|charged?[ -]?off|writ(e|ten)[ -]?off|npl|bankrupt(cy)?"
)
MONTHS_UNTIL = _words(r"months?|mths?|mob|cycle|age|time to")
COUNTED = _words(r"count|n|amount|amt|rate|flag|ind|within|last")
CURE = _words(r"cured?|recover(y|ed)|resol\w+|end(ed)?|exit|until|to|performing")
SURE_CURE = _words(r"cured?|default (end|exit)|(end|exit) (of )?default")
ARREARS = _words(r"dpd|days (past due|overdue|late|in arrears|delinquent)|(arrears|overdue) days")
# Beside `BAD_LABEL`, the states that a bank's history calls a default, and those that are surely none.
DEFAULT_STATE = _words(
    r"doubtful|loss|stage ?3|utp|unlikely to pay|insolvency|bankruptcy|foreclos\w+|repossess\w+|npe"
    r"|(credit[ -])?impaired|non[ -]?accrual"
)
SOUND_STATE = _words(
    r"current|performing|ok|active|open|live|normal|regular|standard|pass|good|new|up to date|on time"
    r"|cured|stage ?[12]|watch ?(list)?|special mention|(in )?grace( period)?|early arrears"
)
LATE = _words(r"dpd|days?|late|past due|overdue|arrears|delinq\w*")
EVENT = _words(r"event")
RECORDED = _words(r"report(ed|ing)?|record(ed)?|booked|entered|loaded|updated|extract(ed)?")
STATE = _words(r"status|state|bucket|arrears|delinq\w*")
SUMMED_UP = _words(r"max|worst|ever|prev(ious)?|prior|last|avg|mean|num|count|times")
MASTER_SCALE = _words(r"(master ?)?scale|grades?|ratings?|pds?")
SCORE_RANGE = _words(r"scores?|points|range|band|bounds?|cut[ -]?offs?")
LOWER = _words(r"min(imum)?|from|low(er|est)?|floor|start|lb")
UPPER = _words(r"max(imum)?|to|high(er|est)?|upper|ceiling|cap|end|ub")
EXITS = frozenset(
    {"exit", "exited", "left", "closed", "repaid", "withdrawn", "prepaid", "paid off", "fully paid"}
)
CLOCK = re.compile(
    r"((obs\w*|report\w*|snapshot|calendar) )?(time|t|period|month|mth|quarter|year|cohort|wave|vintage)"
    r"( (index|idx|id|no|nr|number))?",
    re.IGNORECASE,
)
LGD = _words(r"lgd")
ESTIMATED = _words(r"est(imated?)?|pred\w*|expected|model")
REALISED = _words(r"reali[sz]ed|obs(erved)?|actual")
IDENTIFIER = _words(r"id|key|uuid|row|iban|(acct|account|contract|loan) (no|nr|number)")
_NUMBERED = r"(id|no|nr|num|number|key|code|ref|uid)\.?"
_OBLIGOR = (
    r"(obligor|cust(omer)?|client|borrower|counterparty|debtor|firm|company|party|cif|kunden?)"
)
_LOAN = r"(account|acct|loan|contract|facility|member)"
# Whole names. The earlier a pattern stands, the likelier it is the obligor and not one of its loans.
OBLIGOR_IDS = tuple(
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"{_OBLIGOR}( ?{_NUMBERED}| name)?|{_NUMBERED} ?{_OBLIGOR}",
        rf"{_LOAN}( ?{_NUMBERED})|{_NUMBERED} ?{_LOAN}",
        r"id",
    )
)
SAMPLING_WEIGHT = _words(
    r"(samp\w*|design|survey|inverse|inflation) ?(weights?|wgt|wt|factor)|ipw|pweight"
    rf"|{_abroad('sampling_weight')}"
)
WEIGHT = _words(rf"((case|obs|row) )?(weights?|wgt|wt)|w|{_abroad('weight')}")
EXPOSURE = _words(r"exposure|ead")
AMOUNT = _words(
    r"exposure|ead|balance|bal|amount|amnt|amt|limit|outstanding|principal|volume|notional"
)
IN_PERCENT = re.compile(
    r"%|(?<![a-z])(pct|per ?cent(age)?|perc|proc|prozent)(?![a-z])", re.IGNORECASE
)
IN_BASIS_POINTS = _words(r"bps?|basis ?points?")
DEFAULT_GRADE = re.compile(r"(d|sd|rd|def|dflt|default(ed)?|in default)( ?\d)?", re.IGNORECASE)
# What a case has in place of a number.
NO_VALUE = _words(
    r"pending|unknown|withdrawn|indeterminate|tb[adc]|error|void|nr|wr|thin file|n[./]?[dk]\.?"
    r"|(un|not? )(scored?|rated|rating|data|available|applicable|known|hit)"
)
UNIT = re.compile(
    r"[(\[].*[)\]]|(in )?(%|points|pts|bps?|days|months|years|[km]?(eur|usd|gbp|pln|chf)|[$€£])"
    r"|0/1|1/0|y/n|flag",
    re.IGNORECASE,
)


def is_usual_name(name: str, *, whole: bool = False) -> bool:
    """Whether a scored sample often has a column with this word in its name, or as its name."""
    roles = (*OUTCOME, *SCORE, AMOUNT_OUTCOME, DEFAULTS, OBLIGORS, SEGMENT, IDENTIFIER)
    return any((role.fullmatch if whole else role.search)(as_words(name)) for role in roles)


def label_key(label: object) -> str:
    return " ".join(str(label).split()).casefold()
