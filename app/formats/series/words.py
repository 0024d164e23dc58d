"""The words of headers and dates, in the languages that most exports use."""

import re
import unicodedata
from functools import lru_cache

_MONTHS = (
    "january januar janner janvier enero janeiro gennaio januari tammikuu styczen",
    "february februar fevrier febrero fevereiro febbraio februari helmikuu luty",
    "march marz maerz mrz mars marzo marco maart mrt marts maaliskuu marzec",
    "april avril abril aprile huhtikuu kwiecien",
    "may mai mayo maio maggio mei maj toukokuu",
    "june juni juin junio junho giugno kesakuu czerwiec",
    "july juli juillet julio julho luglio heinakuu lipiec",
    "august aout agosto augustus augusti elokuu sierpien",
    "september septembre septiembre setembro settembre syyskuu wrzesien",
    "october oktober octobre octubre outubro ottobre lokakuu pazdziernik",
    "november novembre noviembre novembro marraskuu listopad",
    "december dezember decembre diciembre dezembro dicembre desember joulukuu grudzien",
)
_MONTH_OF = {name: month for month, names in enumerate(_MONTHS, 1) for name in names.split()}
_WEEKDAYS = (
    "monday tuesday wednesday thursday friday saturday sunday montag dienstag mittwoch donnerstag freitag "
    "samstag sonntag lundi mardi mercredi jeudi vendredi samedi dimanche lunes martes miercoles jueves "
    "viernes sabado domingo segunda terca quarta quinta sexta"
)
_FILLER = (
    "delivery|settlement|trading|trade|opr|oper|operating|calendar|kalender|market|mkt|local|iso|number|num|"
    "no|nr|nu|of|the|ending|beginning|starting|start|end|utc|gmt|cet|cest|est|de|del|du|din|dat|id"
)
_TIME = (
    "dates?|times?|stamp|datum|zeit|uhrzeit|stempel|punkt|fecha|data|dato|tid|tidspunkt|hora|heure|instante|"
    "epoch|unix|from|to|until|von|bis|anfang|beginn|ende|debut|inicio|ts|dt|start|end"
)
_AROUND_TIME = "at|and|hour|period|interval|[ecmp]pt|yy|mm|dd|hh"
_PARTS = {
    "water_year": "wateryear|wy|hydrologicalyear|hydrologicyear",
    "day_of_year": "dayofyear|doy|julianday|yday",
    "year": "years?|yr|yyyy|jahr|annee|an|ano|anio|anno|ar|aar|jaar|vuosi|rok",
    "quarter": "quarter|qtr|quartal|trimestre",
    "month": "months?|mon|mo|mm|monat|mois|mes|mese|maned|manad|maand|kuukausi|miesiac",
    "week": "weeks?|weekofyear|wk|woche|kw|semaine|semana|settimana|uke|vecka|uge|viikko",
    "day": "days?|dayofmonth|dd|dy|tag|jour|dia|giorno|dag|paiva|dzien",
    "hour": "hours?|hourofday|hr|hh|he|hb|stunden?|heures?|horas?|ora|timer|timme|uur|tunti|godzina",
    "minute": "minutes?|minutos?|minuten",
    "period": "periods?|periodofday|periode|periodo|interval|intervall|intervalo|sp|tp|ptu|pte|isp|mtu|"
    "halfhour|quarterhour|viertelstunde|slot",
}
_PART = {role: re.compile(f"(?:{_FILLER})*(?:{words})(?:{_FILLER})*") for role, words in _PARTS.items()}
_KINDS = {
    "other_time": r".*\b(publi[sc]|creat|updat|modif|issue|last ?chang|retriev|revis|exported).*",
    "zone": r"tz( cd)?|time ?zone|zeitzone|utc offset|offset",
    "flag": r"is .*|.*(flag|quality|qualifier|status|comment|remark|verified|\bdst\b|\bcd|\bnotes?\b).*",
    # Every word must be one of time, or the values of "Real time load" would be read as serial dates.
    "time": rf"(?=.{{0,40}}$)(?=.*({_TIME}|yy))(({_FILLER}|{_TIME}|{_AROUND_TIME}) ?){{1,7}}",
    "unit": r"(value )?units?|uom|einheit|unite|unidade?|enhet",
    "key": r"(.* )?(id|code|name|no|nr)|(id|cod|nom) .*|series|variable|zone|region|area|node|bus|site|"
    r"station|plant|gauge|country|scenario|member|subsystem|reservoir|location|respondent|geoid|"
    r"ensemble|trace|path|reali[sz]ation|sample|simulation",
    "counter": r"index|idx|row|n|step|unnamed 0",
}
_KIND = {role: re.compile(words) for role, words in _KINDS.items()}
_END = re.compile(
    r"\b(end|ende|bis|to|until|fin|fim|hasta|til|slutt|he)\b|ending|end(time|date)|(interval|period)end"
)
_START = re.compile(r"\b(von|from|fra|anfang|debut|inicio|desde|hb)\b|start|begin")
_TOTAL = re.compile(
    r"\b((sub|grand )?totals?|totale|totalt|totaal|sum|summe|suma|soma|somme|gesamt|average|avg|mean|median|"
    r"media|moyenne|mittel(wert)?|durchschnitt|promedio|snitt|min|max|minimum|maximum|std|stdev|count|annual)\b"
)
_BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])")

PARTS = frozenset(_PARTS)
TOTAL = re.compile(r"(grand |sub-?)?(totals?|totale|sum|summe|somme|suma|soma|gesamt)\s*:?", re.IGNORECASE)
"""A label that says nothing else."""


def plain(text: str) -> str:
    """Lower-case words without accents, with a space between them."""
    letters = unicodedata.normalize("NFKD", _CAMEL.sub(" ", text[:300])).casefold()
    return " ".join(re.findall(r"[^\W_]+", "".join(c for c in letters if not unicodedata.combining(c))))


@lru_cache(maxsize=1024)
def role_of(header: str) -> str | None:
    """What a header says its column is: a part of a time, or one of the other kinds above."""
    words = plain(_BRACKETS.sub(" ", header[:100]))
    joined = words.replace(" ", "")
    if header != "kW" and len(joined) < 30:
        for role, pattern in _PART.items():
            if pattern.fullmatch(joined):
                return role
    return next((role for role, pattern in _KIND.items() if pattern.fullmatch(words)), None)


def says_end(header: str) -> bool:
    return bool(_END.search(words := plain(header))) and not _START.search(words)


def says_start(header: str) -> bool:
    return bool(_START.search(plain(header)))


def is_total(text: str) -> bool:
    return bool(_TOTAL.search(plain(text)))


@lru_cache(maxsize=1024)
def month_of(text: str) -> int | None:
    """From a name, or three letters or more of it."""
    word = plain(text)
    months = {month for name, month in _MONTH_OF.items() if len(word) >= 3 and name.startswith(word)}
    # The only clash among three letters is with Finnish November.
    return _MONTH_OF.get(word) or (3 if word == "mar" else months.pop() if len(months) == 1 else None)


def is_weekday(text: str) -> bool:
    return any(name.startswith(plain(text)) for name in _WEEKDAYS.split())
