"""The words with which the main European languages write a date."""

import unicodedata
from functools import lru_cache

# A line for each month. The first name on it is English, which settles a shared abbreviation.
_MONTHS = """
january jany januar jänner janvier enero gennaio janeiro januari ianuarius januarius ianuarii
    januarii gener ianuarie styczeń stycznia leden ledna январь января січень січня tammikuuta
    ocak ιανουάριος ιανουαρίου
february feby febry februar feber février febrero febbraio fevereiro februari februarius
    februarii febrer februarie luty lutego únor února февраль февраля лютий лютого helmikuuta
    şubat φεβρουάριος φεβρουαρίου
march mch märz maerz merz mrz mars marzo março maart mrt marts martius martii març martie
    marzec marca březen března március март марта березень березня maaliskuuta mart μάρτιος μαρτίου
april apl avril abril aprile aprilis aprilie kwiecień kwietnia duben dubna апрель апреля
    квітень квітня huhtikuuta nisan απρίλιος απριλίου
may mai mayo maggio maio mei maj maius maii maig maja květen května május май мая травень
    травня toukokuuta mayıs μάιος μαΐου
june juni juin junio giugno junho iunius junius iunii junii juny iunie czerwiec czerwca červen
    června июнь июня червень червня kesäkuuta haziran ιούνιος ιουνίου
july juli juillet julio luglio julho iulius julius iulii julii juliol iulie lipiec lipca
    červenec července июль июля липень липня heinäkuuta temmuz ιούλιος ιουλίου
august augt août aoust agosto augustus augusti agost sierpień sierpnia srpen srpna augusztus
    август августа серпень серпня elokuuta ağustos αύγουστος αυγούστου
september septr septembre septiembre setiembre settembre setembro septembris setembre
    septembrie wrzesień września září szeptember сентябрь сентября вересень вересня syyskuuta
    eylül σεπτέμβριος σεπτεμβρίου
october octr oktober octobre octubre ottobre outubro octobris octombrie październik
    października říjen října октябрь октября жовтень жовтня lokakuuta ekim οκτώβριος οκτωβρίου
november novr novembre noviembre novembro novembris noiembrie listopad listopada listopadu
    ноябрь ноября листопад листопада marraskuuta kasım νοέμβριος νοεμβρίου
december decr dezember décembre diciembre dicembre dezembro decembris desember desembre
    decembrie grudzień grudnia prosinec prosince декабрь декабря грудень грудня joulukuuta
    aralık δεκέμβριος δεκεμβρίου
"""
_WEEKDAYS = """
monday tuesday wednesday thursday friday saturday sunday mon tue tues wed thu thur thurs fri sat sun
montag dienstag mittwoch donnerstag freitag samstag sonnabend sonntag
lundi mardi mercredi jeudi vendredi samedi dimanche lunes martes miércoles jueves viernes sábado
domingo lunedì martedì mercoledì giovedì venerdì sabato domenica segunda terça quarta quinta sexta
feira maandag dinsdag woensdag donderdag vrijdag zaterdag zondag
понедельник вторник среда четверг пятница суббота воскресенье
"""
_JOINING = """
of the on in day dated morning evening night den der dem am im d le ce de del di il li op anno
ad dnia dne r roku г год года р року
"""


def folded(text: str) -> str:
    """In lower case and without accents, which transcribers often leave off."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


_NAMES = [folded(line).split() for line in _MONTHS.replace("\n    ", " ").strip().split("\n")]
WEEKDAYS = frozenset(folded(_WEEKDAYS).split())
NEEDLESS = frozenset(folded(_WEEKDAYS + _JOINING).split())
ABOUT = frozenset(folded("c ca circa about around um etwa vers hacia omstreeks ок около").split())
BEFORE = frozenset(folded("before vor avant antes prima voor ante przed před до").split())
AFTER = frozenset(folded("after nach après después dopo depois na post po после").split())
BETWEEN = frozenset(folded("between from zwischen vom von entre du tra dal tussen van").split())
UNTIL = frozenset(folded("to till until and bis und à au et al y e tot en").split())


@lru_cache(maxsize=4096)
def month_number(word: str) -> int | None:
    """The month that a folded word names in full, or by three or more of its first letters."""
    for fits in (
        lambda names: word in names,
        lambda names: len(word) > 2 and names[0].startswith(word),
        lambda names: len(word) > 2 and any(name.startswith(word) for name in names),
    ):
        if numbers := [number for number, names in enumerate(_NAMES, 1) if fits(names)]:
            return None if numbers[1:] else numbers[0]
    return None
