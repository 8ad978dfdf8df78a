"""What the title of a row or column says about it."""

import re
from functools import lru_cache

_AGENT = (
    "agent|name|person|people|player|student|participant|bidder|heir|user|member|respondent|who"
    "|nom|nombre|nome|naam|agente|persona|personne|spieler|имя|姓名|名前|שם"
)
_MORE_AGENTS = "buyer|tenant|roommate|housemate|renter|voter|worker|employee|customer|child|individual|recipient"
_ITEM = (
    "item|good|chore|object|course|task|variable|resource|room|house|job|project|product|asset|lot|thing|shift|slot"
    "|alternative|option|gift|seat|property|article|bien|objet|objeto|gegenstand"
)
_NUMBER = r"~(id|no|nr|num|number|index|idx|#)"
_ROLES = {  # The first match counts, and ~ stands for whatever joins two words.
    "total": r"((grand|row|column|sub)~)?(totals?|sums?)(~(of~)?(value|valuation|point|score|bid|utility|rent)s?)?|all"
    r"|average|avg|mean|median|summe|gesamt(summe)?|totale|totaal|somme|suma|summa|итого|всего|合计|总计|合計|σ|∑",
    "weight": rf"(({_AGENT})('?s)?~)?(weights?|entitlements?|ownership~share|gewicht|poids)(~(share|%|pct))?",
    "limit": r"((agent|item)~)?(capacity|capacities|budget|quota|priority|copies|quantity|multiplicity|conflicts)"
    rf"|forbidden|(min|max)~items|(({_AGENT})('?s)?~)?(share|peso)(~(%|pct))?|(item|(agent~)?target)~weights?",
    "instance": rf"instance({_NUMBER})?|(problem|round|session|trial|run|experiment)~id",
    "agent_id": rf"({_AGENT}|{_MORE_AGENTS}){_NUMBER}",
    "item_id": rf"({_ITEM}){_NUMBER}",
    "agent": rf"((your|full|first|last)~)?({_AGENT}|{_MORE_AGENTS})s?(~names?)?",
    "item": rf"({_ITEM})s?(~names?)?",
    "value": r"(value|valuation|val|utility|util|bid|point|score|rating|amount|price|worth|wtp)s?(~(value|amount))?"
    r"|utilities|preference|willingness~to~pay|wert|valeur|valor",
    "value_reversed": r"costs?|disutility|rank|ranking",
    "index": r"index|idx|unnamed:~0(\.\d+)*|level_\d|row~(id|nr|no|num|number|index)|\.\.\.1|__\w+__\d*|#",
    "id": r"(.*[ _.-])?(id|uuid)|(?-i:.*[a-z]I[Dd])|e-?mail~address",
    "time": r"time~stamp|date~time|(start|end|completion|submission|recorded)~(time|date)|"
    r"(created|updated|submitted)~at",
    "serial": r"no|nr|num|number|row|(s|sl|sr|serial)~no|serial|unnamed:~\d+",  # bookkeeping if it counts
    "remark": r"time|date|e-?mail",  # bookkeeping if it holds text
}
_ANY_ROLE = "|".join(f"(?P<{role}>{words})" for role, words in _ROLES.items()).replace("~", "[ _.-]*")
_TITLE = re.compile(rf"\s*(?:{_ANY_ROLE})(?: ?[(\[].*[)\]])?[ :.?*]*", re.IGNORECASE)
_CORNER = re.compile(
    rf"({_AGENT}|id|index|item|good|chore|no|nr)s?\.?([ _-]?(id|name|no|number))?"
    r"|.*[ _]id|#|unnamed: 0|timestamp|level_0|agents? ?[\\/] ?items?",
    re.IGNORECASE,
)
BOOKKEEPING = {"index", "id", "agent_id", "item_id", "time", "instance"}


@lru_cache(2**16)
def role_of(title: object) -> str:
    """A key of `_ROLES`, or "" for a title like any other."""
    match = _TITLE.fullmatch(title) if isinstance(title, str) and len(title) < 60 else None
    return (match and match.lastgroup) or ""


def is_corner(cell: object) -> bool:
    """Whether a table's first cell is surely a title over names, and no agent's name, even beside numbers."""
    return isinstance(cell, str) and len(cell) < 40 and _CORNER.fullmatch(cell) is not None
