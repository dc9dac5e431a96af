"""The words by which columns and labels are recognised. They only ever feed a stated guess."""

import re
from functools import cached_property

from scorelab.reading.languages import LANGUAGES

_CHINESE = r"\u4e00-\u9fff"
_CHINESE_SIGN = re.compile(f"[{_CHINESE}]")


class Words:
    """A pattern that matches whole words, in any case. It is compiled when a text first needs it."""

    def __init__(self, pattern: str) -> None:
        self.pattern = pattern

    @cached_property
    def _among_letters(self) -> re.Pattern[str]:
        return re.compile(rf"(?<![^\W\d_])(?:{self.pattern})(?![^\W\d_])", re.IGNORECASE)

    @cached_property
    def _among_signs(self) -> re.Pattern[str]:
        """Chinese puts no space between its words. The range of its signs is slow to compile."""
        letter, sign = rf"[^\W\d_{_CHINESE}]", _CHINESE_SIGN.pattern
        start, end = f"(?:(?<!{letter})|(?={sign}))", f"(?:(?!{letter})|(?<={sign}))"
        return re.compile(f"{start}(?:{self.pattern}){end}", re.IGNORECASE)

    def _for(self, text: str) -> re.Pattern[str]:
        return self._among_signs if _CHINESE_SIGN.search(text) else self._among_letters

    def search(self, text: str) -> re.Match[str] | None:
        return self._for(text).search(text)

    def match(self, text: str) -> re.Match[str] | None:
        return self._for(text).match(text)

    def fullmatch(self, text: str) -> re.Match[str] | None:
        return self._for(text).fullmatch(text)

    def sub(self, replacement: str, text: str) -> str:
        return self._for(text).sub(replacement, text)


def _abroad(*kinds: str) -> str:
    return "|".join(getattr(language, kind) for language in LANGUAGES.values() for kind in kinds)


def _answers(kind: str) -> frozenset[str]:
    return frozenset(_abroad(kind).replace("|", " ").split())


def as_words(name: str) -> str:
    """Part the words of snake_case and camelCase."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", name)


BAD_LABEL = Words(
    r"bad|default(ed)?|charged?[ -]?off|writ(e|ten)[ -]?off|bankrupt|insolvent|poor|npl|failed"
    rf"|non[ -]?performing|unpaid|{_abroad('default', 'bad')}"
)
GOOD_LABEL = Words(rf"good|(re)?paid|performing|(non?|not)[ -]?default(ed)?|{_abroad('good')}")
NEGATED = re.compile(
    rf"^(?!(?:{BAD_LABEL.pattern})$|non[ -]?performing)(no|never|{_abroad('negation')})",
    re.IGNORECASE,
)
OPEN_LABEL = Words(
    rf"indeterminate|indet|current|in grace period|late|pending|unknown|issued|{_abroad('undecided')}"
)
TRUTH_VALUES = {"false": "0", "true": "1"}
NO = frozenset({"0", "n", "no", "false", "f"}) | _answers("no")
YES = frozenset({"1", "y", "yes", "true", "t"}) | _answers("yes")

_DEFAULT = rf"bad|default(ed)?|dflt|def|npl|{_abroad('default', 'bad')}"
BAD_OUTCOME = Words(rf"{_DEFAULT}|bankrupt(cy)?")
NOT_GOOD = Words(r"(non|not)[ -](fully )?(performing|(re)?paid|good)")
GOOD_OUTCOME = Words(
    rf"good|(re)?paid|performing|survived|(non?|not) default(ed)?|{_abroad('good')}"
    rf"|({_abroad('negation')}) ?({_abroad('default')})"
)
# The earlier a pattern stands, the surer the guess.
OUTCOME = (
    Words(_DEFAULT),
    Words(
        rf"target|outcome|credit risk|loan status|gb|bankrupt(cy)?"
        rf"|^(y )?(actual|observed|true|truth)( (label|class))?$|{_abroad('outcome')}"
    ),
    Words(r"class|label|flag|status|y|event|good"),
)
PREDICTION = Words(r"pred\w*|forecast\w*|(y ?)?hat|expected|estimated?|fitted|prognos\w*")
# Beside such a word, a score or a model is only what the column is about.
ABOUT_A_MODEL = Words(
    r"id|[vw]ers\w+|ver|release|версия|版本|name|code|key|no|nr|number|type|variant|run|date|segment"
)
AMOUNT_OUTCOME = Words(r"lgd|loss")
SCORE = (
    Words(rf"score(card)?|^(total )?points$|champion|challenger|model|{_abroad('score')}"),
    Words(rf"pd|prob(a|ability)?|pred\w*|p (bad|default)|{_abroad('pd')}"),
    Words(rf"grade|rating|{_abroad('grade')}"),
)
_CHANCE = rf"prob(a|ability)?|p|{_abroad('pd')}"
PD = Words(
    rf"pd|({_CHANCE}) ((of|de|di|op) |d')?({_DEFAULT})\w?|({_DEFAULT}) ?({_CHANCE})|ausfallwahrscheinlichkeit"
)
DEFAULTS = Words(rf"defaults|bads|defaulted|default|bad|^d$|{_abroad('default')}")
OBLIGORS = Words(
    rf"obligors|customers|accounts|clients|borrowers|firms|loans|cases|total|count|n"
    rf"|counterparties|debtors|issuers|companies|contracts|facilities|observations|{_abroad('obligors')}"
)
DURATION = Words(r"since|months|mths|days|age")
# An obligor's past, which is an input and not the outcome.
HISTORY = Words(r"prev(ious)?|prior|past|ever|history|hist|since|on file|num|cb")
SCORING_DATE = Words(
    r"rating|scor\w+|obs\w*|snapshot|report\w*|ref\w*|as ?of|cohort|issue|app\w*|orig\w*"
)
OTHER_DATE = Words(r"birth|dob|maturity|expir\w+|default|last|next|earliest|clos\w+|end|founded")
RATE = Words(r"rate|pct|share|amount|exposure")
GOODS = Words(r"goods?|non defaults|performing")
COUNT = re.compile(r"count|freq(uency)?|n", re.IGNORECASE)
SPLIT = re.compile(r"sample( type)?|split|partition|data ?set|set", re.IGNORECASE)
DEVELOPMENT = Words(r"dev(el(opment)?)?|train(ing)?|build|in[ -]sample")
GRADE = Words(rf"grade|rating|pd (range|band|scale)|{_abroad('grade')}")
GROUP = Words(r"pool|band|bucket|class|range|decile")
LATER = Words(r"next|later|end|to|new|following|t ?\+? ?1")
BEFORE_OVERRIDES = Words(r"model|raw|calc\w*|system|(pre|before)[ -]?overrides?")
EXTERNAL = Words(r"ext(ernal)?|agency|ecai|s&?p|moody'?s?|fitch")
SEGMENT = Words(r"segment|portfolio|sector|industry|region|product")
DATE = Words(r"date|month|period|quarter|year|vintage|snapshot")
# A number is a date only under such a name, and not under "Vehicle year".
OF_THE_CASE = Words(
    r"fiscal|financial|calendar|statement|data|start|loan|open\w*|id|key|end|of|the|as"
)
DATED = Words(r"date|dt|day|datum|month|period|quarter|year|start|since|on")
DEFAULT_EVENT = Words(
    r"default(ed|s)?|dflt|def|charged?[ -]?off|writ(e|ten)[ -]?off|npl|bankrupt(cy)?"
)
MONTHS_UNTIL = Words(r"months?|mths?|mob|cycle|age|time to")
COUNTED = Words(r"count|n|amount|amt|rate|flag|ind|within|last")
CURE = Words(r"cured?|recover(y|ed)|resol\w+|end(ed)?|exit|until|to|performing")
SURE_CURE = Words(r"cured?|default (end|exit)|(end|exit) (of )?default")
ARREARS = Words(r"dpd|days (past due|overdue|late|in arrears|delinquent)|(arrears|overdue) days")
# Beside `BAD_LABEL`, the states that a bank's history calls a default, and those that are surely none.
DEFAULT_STATE = Words(
    r"doubtful|loss|stage ?3|utp|unlikely to pay|insolvency|bankruptcy|foreclos\w+|repossess\w+|npe"
    r"|(credit[ -])?impaired|non[ -]?accrual"
)
SOUND_STATE = Words(
    r"current|performing|ok|active|open|live|normal|regular|standard|pass|good|new|up to date|on time"
    r"|cured|stage ?[12]|watch ?(list)?|special mention|(in )?grace( period)?|early arrears"
)
LATE = Words(r"dpd|days?|late|past due|overdue|arrears|delinq\w*")
EVENT = Words(r"event")
RECORDED = Words(r"report(ed|ing)?|record(ed)?|booked|entered|loaded|updated|extract(ed)?")
STATE = Words(r"status|state|bucket|arrears|delinq\w*")
SUMMED_UP = Words(r"max|worst|ever|prev(ious)?|prior|last|avg|mean|num|count|times")
MASTER_SCALE = Words(r"(master ?)?scale|grades?|ratings?|pds?")
SCORE_RANGE = Words(r"scores?|points|range|band|bounds?|cut[ -]?offs?")
LOWER = Words(r"min(imum)?|from|low(er|est)?|floor|start|lb")
UPPER = Words(r"max(imum)?|to|high(er|est)?|upper|ceiling|cap|end|ub")
EXITS = frozenset(
    {"exit", "exited", "left", "closed", "repaid", "withdrawn", "prepaid", "paid off", "fully paid"}
)
CLOCK = re.compile(
    r"((obs\w*|report\w*|snapshot|calendar) )?(time|t|period|month|mth|quarter|year|cohort|wave|vintage)"
    r"( (index|idx|id|no|nr|number))?",
    re.IGNORECASE,
)
LGD = Words(r"lgd")
ESTIMATED = Words(r"est(imated?)?|pred\w*|expected|model")
REALISED = Words(r"reali[sz]ed|obs(erved)?|actual")
IDENTIFIER = Words(r"id|key|uuid|row|iban|(acct|account|contract|loan) (no|nr|number)")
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
SAMPLING_WEIGHT = Words(
    r"(samp\w*|design|survey|inverse|inflation) ?(weights?|wgt|wt|factor)|ipw|pweight"
    rf"|{_abroad('sampling_weight')}"
)
WEIGHT = Words(rf"((case|obs|row) )?(weights?|wgt|wt)|w|{_abroad('weight')}")
EXPOSURE = Words(r"exposure|ead")
AMOUNT = Words(
    r"exposure|ead|balance|bal|amount|amnt|amt|limit|outstanding|principal|volume|notional"
)
IN_PERCENT = re.compile(
    r"%|(?<![a-z])(pct|per ?cent(age)?|perc|proc|prozent)(?![a-z])", re.IGNORECASE
)
IN_BASIS_POINTS = Words(r"bps?|basis ?points?")
DEFAULT_GRADE = re.compile(r"(d|sd|rd|def|dflt|default(ed)?|in default)( ?\d)?", re.IGNORECASE)
# What a case has in place of a number.
NO_VALUE = Words(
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
