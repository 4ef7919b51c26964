"""The words for "Don't know" and "Refused", in English, French, Spanish and Portuguese."""

import re
from functools import lru_cache

from hiddenpop.study.init.names import words_of

#: As `words_of` writes them. "NR" alone is not here, as it also means "non-reactive".
_PHRASES = (
    r"(i )?(don ?t|do not|doesn ?t|does not|can ?t|cannot) (know|remember|recall|say)",
    r"(refused?|refusal|declined?)( to (answer|say|respond))?|(prefers?|rather) not( to)? \w+",
    r"(don ?t|do not|does not) (want|wish) to (answer|say)|(no|non) ?(answer|response)",
    r"not (answered|applicable|asked|stated|known|sure)|unknown|unsure|missing|skipped|dk|dnk",
    r"(je )?ne (sai[st]|(se|me) (souvien[st]|rappelle)|repond|se prononce|s applique) pas|nsp",
    r"(a )?refuse?( de repondre)?|(sans|pas de|non|aucune) reponse|inconnue?|manquante?",
    r"(je )?(prefere ne|ne (veu[tx]|souhaite)) pas (repondre|dire)|non applicable|sans objet",
    r"no (lo )?(sabe|se|responde|respondio|contesta|contesto|recuerd[ao]|aplica|corresponde)",
    r"(se )?(niega|nego|rehusa|rehuso|rechaz[ao])( a)?( responder| contestar)?|desconocid[oa]",
    r"(prefier[eo] no|no (quiere|quiso|desea)) (responder|contestar|decir)",
    r"sin (respuesta|dato)|ns n[rc]|sem (resposta|informacao)|ignorad[oa]|desconhecid[oa]",
    r"nao (sabe|sei|responde|respondeu|(se |me )?lembr[ao]|se aplica|aplicavel|informad[oa])",
    r"(se )?recus(a|ou|ado)( se)?( a)?( responder)?",
    r"(pref(ere|iro) nao|nao (quis|quer|quero)) (responder|dizer)",
)
_ONE = "|".join(_PHRASES)
#: With its code, as in "98. Don't know", or two together, as in "No sabe / no responde".
_NO_ANSWER = re.compile(rf"(\d{{1,4}} )?({_ONE})(( or| ou| o)? ({_ONE}))?( \d{{1,4}})?")
_NO_COUNT = re.compile(r"(too |very )?many|a lot|lots|several|beaucoup|plusieurs|mu(ch|it)[oa]s")


@lru_cache(maxsize=10_000)
def means_no_answer(cell: str) -> bool:
    """The whole cell must be such a phrase, so it is safe to quote."""
    return bool(_NO_ANSWER.fullmatch(words_of(cell))) or not cell.strip("?")


def means_no_count(cell: str) -> bool:
    """The same where a number belongs, and "many" is no answer either."""
    return means_no_answer(cell) or bool(_NO_COUNT.fullmatch(words_of(cell)))
