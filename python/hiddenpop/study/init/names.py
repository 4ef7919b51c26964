"""What a column's name suggests, in English, French, Spanish and Portuguese."""

import re
from typing import Literal, TypeAlias

from hiddenpop.sample.values import unaccented

Topic: TypeAlias = Literal[
    "staff", "personal", "whereabouts", "name", "free_text", "metadata", "form_status"
]  # fmt: skip

_STAFF = (
    "interviewers?|enumerators?|enum|surveyor|supervis(or|eur|ora)|field ?worker|data collector"
    "|enquet(eur|rice)s?|encuestadora?|entrevistadora?|inquiridora?|digitadora?|recenseur"
    "|user ?name|device ?id|imei|submitter"
    "|(interviewed|entered|collected|submitted|completed|checked|created|modified) by"
    "|(saisi|rempli) par|(digitado|registrado|preenchido) por"
)
#: These name a person or a device if they stand alone, but not in `phone_ownership`.
_ALONE = (
    "staff|nurse|counsell?or|screener|clerk|operator|team|user|ra|agent|int|collector|manager"
    "|infirmiere?|conseill(er|ere)|operat(eur|rice)|equipe|utilisateur|enfermer[oa]|consejer[oa]"
    "|operadora?|equipo|usuario|enfermeir[oa]|conselheir[oa]|utilizador|agente|pesquisadora?"
    "|device|tablet|tablette|appareil|dispositivo|tableta|aparelho|sim"
    "|(tele|cell|mobile)? ?phone|tel|mobile|cell|whats ?app|contact|portable|telefon[oe]|celular"
    "|movil|telemovel|contacto|contato|e ?mail|courriel|correo|ip"
    "|address|adresse|direccion|endereco|morada|post ?code|zip|postal|cep"
    "|passport|passeport|pasaporte|passaporte|dni|cedula|cpf|curp|ssn|uic"
)
_FILLER = (
    r"\d+|[a-z]|id|no|nr|num|number|numero|code|codigo|cod|name|nom|nombre|nome|initials|serial"
    "|info|model|leader|of|the|de|du|del|do|da|what|is|your|participant|respondent|home|main|alt"
    "|study|field|data|entry|coupon|saisie|electronico"
)
_PATTERNS: dict[Topic, str] = {
    "staff": rf"\b({_STAFF})\b",
    "personal": rf"^(?=.*\b({_ALONE}|{_STAFF})\b)(({_ALONE}|{_STAFF}|{_FILLER})( |$)){{1,8}}$"
    r"|\b(phone|mobile|cell) ?(number|num|no)\b|\bnational id\b",
    "whereabouts": r"\b(gps|geo ?(point|location|trace|shape)|lat|latitude?|lon|lng|longitude?"
    r"|altitude?|coord(s|inates?|onnees|enadas)?)\b",
    "name": r"\b((sur|first|last|full|nick)?names?|initials|initiales|iniciales|iniciais|alias"
    r"|(pre|sur)?noms?|nombres?|apellidos?|apodo|(sobre)?nome|apelido)\b",
    "free_text": r"\b(specify|specified|precise[rz]|especifi\w+|describe|explain|verbatim"
    r"|comments|commentaires?|comentarios?|notes|remarks?|remarques?|observa(tions?|ciones|coes))\b"
    r"|\b(other|oth|autres?|otr[oa]s?|outr[oa]s?|text[eo]?|txt|comment|note|obs)( \d+)?$",
    "metadata": r"^(start|end|today|duration|key|edits|audit|case ?id)$|^(redcap|meta)\b"
    r"|\b(subscriber ?id|sim ?(serial|id)|devicephonenum|instance ?(id|name)|uuid|time ?stamp"
    r"|(start|end) ?time|submission ?(date|time)|form(def)? ?version|(text|audio) audit"
    r"|review (state|status|quality)|attachments (present|expected)|data access group)\b",
    "form_status": r"\bcomplete$",
}
_COMPILED = {topic: re.compile(pattern) for topic, pattern in _PATTERNS.items()}
#: Only the start of a very long name is read.
_LONGEST = 200


def words_of(text: str) -> str:
    """`NetSize_30d` becomes `net size 30 d`."""
    plain = unaccented(text[:_LONGEST])
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=\d)(?=\D)|(?<=\D)(?=\d)|[\W_]+", " ", plain)
    return " ".join(parted.casefold().split())


def suggests(words: str, topic: Topic) -> bool:
    return bool(_COMPILED[topic].search(words))
