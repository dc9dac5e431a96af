"""The words that stand for a missing value."""

# A gap in any column.
GAPS = frozenset(
    {"", ".", "n/a", "null", "(null)", "<null>", "nan", "nat", "<na>", "\\n", "(blank)"}
    | {"#n/a", "#na", "#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!"}
    | {"#nv", "#wert!", "#n/d!", "#n/d", "#dziel/0!", "#arg!", "#н/д", "#дел/0!", "#знач!"}
    | {"#n/b", "#valeur!", "#valor!", "#¡valor!", "#valore!", "#waarde!", "#¡div/0!", "#deel/0!"}
    | {"#bezug!", "#zahl!", "#nom?", "#nombre!", "#adr!", "#ссылка!", "#имя?", "#spill!", "#calc!"}
)
# A gap among numbers, dates, outcomes and grades, but a fair name for a segment.
GAPS_AMONG_VALUES = GAPS | {"na", "n.a.", "none", "nil", "missing", "-", "--", "–", "—", "?", ".."}
GAPS_AMONG_VALUES |= {"0000-00-00", "9999-99-99", "00.00.0000", "00/00/0000"}
