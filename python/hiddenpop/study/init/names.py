"""What a column's name suggests, in English, French, Spanish and Portuguese."""

import re
from functools import lru_cache
from typing import Literal, TypeAlias

from hiddenpop.sample.values import unaccented

Topic: TypeAlias = Literal[
    "person", "id", "recruiter", "coupon", "site", "population", "of_the_tree", "test_result",
    "degree", "network", "follow_up", "subgroup", "age",
    "interview", "time", "other_time", "birth", "quantity", "code", "serial", "of_the_survey",
    "staff", "personal", "whereabouts", "name", "free_text", "metadata", "form_status",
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
    "person": r"^id$|respond|particip|subject|\bpid\b|\b(rds|study) ?(id|no|code)\b",
    "id": r"\bid\b|record|respond|particip|subject|\bpid\b|ident|folio|^code$|^codigo$",
    "recruiter": r"recruit|recrut|reclut|refer|parent|parrain|invit|^rec$|^rid$|^from$",
    "coupon": r"coupon|cupon|cupom|voucher|ticket",
    "site": r"\b(sites?|sitio|city|town|ville|ciudad|cidade|county|state|estado|sede)\b"
    r"|\b(site|region|regiao|district|distrito|provinc|locat|localit|localid|municip|depart)",
    "population": r"popula|poblac|typolog|tipolog|\b(kp|group|groupe|grupo|survey|study|round)\b",
    "of_the_tree": r"\b(seed|graine|semilla|semente|root|tree|chain|wave|vague|ola|onda)s?\b",
    "test_result": r"\b(hiv|vih|hcv|hbv|vhc|vhb|tb|sti|syph|sifil|result|test|status|statut)",
    "degree": r"^(degree|degre|grado|grau|network ?size|net ?size|pns)$",
    "network": r"degre|network|netsize|\bknow|\b(deg|net|grado|grau|red|rede|pns)\b|reseau"
    r"|conoc|connai|conhec",
    "follow_up": r"\b(seen?|saw|met|vus?|visto|viu|encontr\w+|adults?|of (these|those|them))\b",
    "subgroup": r"\b(hiv|vih|positi\w+|(fe)?males?|(wo)?men|femmes|hommes|mujeres|hombres|mulheres"
    r"|homens|under|young\w*|close|died|tested|coupons?)\b",
    "age": r"\b(age|edad|idade|years?|income|weight|wave)\b",
    "interview": r"^(date|fecha|data|time|today|start)$|interview|visit|enrol|survey|enquete"
    r"|entretien|entrevista|encuesta|inclusion|\bint\b",
    "time": r"date|time|fecha|interview|visit|enrol|\b(data|day|jour|dia)\b",
    "other_time": r"submi|upload|sync|modif|result|\b(end|last|next|follow|second|test|lab|exp)",
    "birth": r"birth|\b(dob|yob)\b|naiss|nacim|nascim",
    "quantity": r"\b(age|edad|idade|n|nb|num|number|nombre|numero|count|how (many|much|old|long)"
    r"|combien|cuant[oa]s|quant[oa]s|total|score|years|months|weeks|days|hours|times|ans|annees"
    r"|mois|jours|fois|anos|meses|dias|veces|vezes|partners|clients|partenaires|parejas|clientes"
    r"|parceir[oa]s|children|income|revenu|ingresos?|renda|price|amount|weight|height|cd 4|load)\b",
    "code": r"\b(code|codigo|cod|type|tipo|categor\w+|reason|raison|motivo|job|work|emploi|metier"
    r"|ward|zone|zona|area|quartier|barrio|bairro|commune|village|country|pays|pais|place|lieu"
    r"|lugar|venue|clinic|facility|tribe|caste|race|raza|brand|language|langue|idioma|lingua)\b"
    r"|occup|ocupa|profes|profis|ethni|etni|religi|nationali|nacionali|residen|neighbo",
    "serial": r"\b(id|serial|barcode|folio|index|row|sequence)\b",
    "of_the_survey": r"^(waves?|weights?|seed)( \d+)?$",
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


@lru_cache(maxsize=100_000)
def suggests(words: str, topic: Topic) -> bool:
    return bool(_COMPILED[topic].search(words))
