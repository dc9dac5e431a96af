"""The usual words of a scored sample in languages other than English, as patterns."""

from typing import NamedTuple


class Language(NamedTuple):
    # These two name a bad label, or a column in which yes is bad.
    default: str
    bad: str
    good: str
    outcome: str
    score: str
    pd: str
    grade: str
    obligors: str
    weight: str
    # Whole labels, with spaces between them.
    yes: str
    no: str
    # What turns a label into its opposite, from its start.
    negation: str


LANGUAGES = {
    "German": Language(
        default="ausf[aä]ll(e|flag|kennzeichen|merkmal)?|ausgefallen|zahlungsausfall|notleidend",
        bad="schlecht",
        good="gut|bezahlt|getilgt|lebend",
        outcome="ziel(variable)?",
        score="punkte|punktzahl|punktwert|scorewert|bonit[aä]tsscore",
        pd="ausfallwahrscheinlichkeit",
        grade="ratingklasse|ratingnote|bonit[aä]tsklasse",
        obligors="schuldner|kreditnehmer|kunden|anzahl",
        weight="gewicht(ung)?",
        yes="ja wahr",
        no="nein falsch",
        negation="kein|nicht",
    ),
    "French": Language(
        default="d[ée]fauts?|d[ée]faillan(ce|ts?)|impay[ée]s?",
        bad="mauvais",
        good="bon|sain|rembours[ée]",
        outcome="cible",
        score="note de cr[ée]dit|pointage",
        pd="probabilit[ée]",
        grade="notation|classe de risque",
        obligors="d[ée]biteurs|emprunteurs|effectif",
        weight="poids|pond[ée]ration",
        yes="oui vrai",
        no="non faux",
        negation="pas|sans",
    ),
    "Spanish": Language(
        default="moros(o|a|os|idad)|mora|impagos?|impagado|incumplimientos?|incumplido",
        bad="mal[oa]",
        good="buen[oa]|pagado|al d[ií]a|al corriente|cumplido",
        outcome="objetivo",
        score="puntaje|puntuaci[oó]n|puntos",
        pd="probabilidad",
        grade="calificaci[oó]n",
        obligors="deudores|clientes",
        weight="peso|ponderaci[oó]n|ponderador",
        yes="sí si verdadero",
        no="no falso",
        negation="sin",
    ),
    "Portuguese": Language(
        default="inadimpl(entes?|[eê]ncia)|incumprimento|calote",
        bad="mau|ruim",
        good="bom|adimplente|pago|em dia",
        outcome="alvo",
        score="pontua[cç][aã]o|pontos|escore",
        pd="probabilidade",
        grade="classifica[cç][aã]o",
        obligors="devedores|clientes",
        weight="peso|pondera[cç][aã]o",
        yes="sim verdadeiro",
        no="não nao falso",
        negation="n[aã]o|sem",
    ),
    "Italian": Language(
        default="insolven(za|t[ei])|inadempien(za|t[ei])|sofferenz[ae]",
        bad="cattivo",
        good="buono|(in )?bonis|pagato|regolare",
        outcome="esito",
        score="punteggio|punti",
        pd="probabilit[aà]",
        grade="classe di (rating|rischio)",
        obligors="debitori|clienti|controparti",
        weight="peso|ponderazione",
        yes="sì si vero",
        no="no falso",
        negation="senza",
    ),
    "Dutch": Language(
        default="wanbetal(ing(en)?|ers?)|verzuim|in gebreke",
        bad="slecht",
        good="goed|betaald|afgelost",
        outcome="uitkomst|doelvariabele",
        score="punten|kredietscore",
        pd="kans",
        grade="risicoklasse",
        obligors="debiteuren|klanten|aantal",
        weight="gewicht|weging",
        yes="ja waar",
        no="nee onwaar",
        negation="niet|geen",
    ),
    "Polish": Language(
        default="niewyp[lł]acaln(y|a|o[sś][cć])|niesp[lł]acon[ya]|niewykonanie|upad[lł]o[sś][cć]",
        bad="z[lł]y",
        good="dobry|sp[lł]acon[ya]",
        outcome="cel",
        score="punkty|punktacja",
        pd="prawdopodobie[nń]stwo",
        grade="klasa (ratingowa|ryzyka)",
        obligors="d[lł]u[zż]nicy|klienci|liczba",
        weight="waga",
        yes="tak prawda",
        no="nie fałsz",
        negation="nie|brak|bez",
    ),
    "Czech": Language(
        default="selh[aá]n[ií]|selhal|nesplacen[oýy]?|neplati[cč]",
        bad="[sš]patn[yý]",
        good="dobr[yý]|splacen[oýy]?",
        outcome="c[ií]l",
        score="sk[oó]re|^body$",
        pd="pravd[eě]podobnost",
        grade="ratingov[yý] stupe[nň]",
        obligors="dlu[zž]n[ií]ci|klienti|po[cč]et",
        weight="v[aá]ha",
        yes="ano pravda",
        no="ne nepravda",
        negation=r"ne\b|bez",
    ),
    "Russian": Language(
        default="дефолт(ы|ов|ный)?|невозврат",
        bad="плохой",
        good="хороший|погашен",
        outcome="цель|целевая",
        score="балл(ы)?|скор(инг|балл)?",
        pd="вероятность",
        grade="рейтинг",
        obligors="за[её]мщик(и|ов)|клиенты|количество",
        weight="вес",
        yes="да истина",
        no="нет ложь",
        negation="не|без",
    ),
    "Turkish": Language(
        default="temerr[uü]t|bat[ıi]k|takipte",
        bad="k[oö]t[uü]",
        good="iyi|[oö]dendi|canl[ıi]",
        outcome="hedef",
        score="skoru?|puan[ıi]?",
        pd="olas[ıi]l[ıi](k|[gğ][ıi])",
        grade="derece(si)?",
        obligors="bor[cç]lu|adet",
        weight="a[gğ][ıi]rl[ıi]k",
        yes="evet doğru var",
        no="hayır hayir yanlış yok",
        negation=r".*\b(yok|de[gğ]il)$",
    ),
    "Chinese": Language(
        default="违约|違約|不良|坏账|逾期",
        bad="坏|壞",
        good="好|正常|结清|未违约|未違約",
        outcome="目标|标签",
        score="评分|評分|分数|分數|得分",
        pd="概率|機率",
        grade="评级|評級|等级",
        obligors="客户数|户数",
        weight="权重|權重",
        yes="是",
        no="否",
        negation="未|非|无|無|没|沒|不(?!良)",
    ),
}
