"""A user's text as LaTeX that prints it, with no package and under any engine."""

import re
import unicodedata

PLAIN = re.compile(r"[A-Za-z0-9 .,:;()/+=@]*")
SPECIAL = {
    **{character: f"\\{character}" for character in "#$%&_{}"},
    # After a line break LaTeX would take the first two for its options; the others join their neighbours.
    **{character: f"{{{character}}}" for character in "[*]"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "`": r"\textasciigrave{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\textquotedblright{}",
    "‘": "{`}",
    "’": "{'}",
    "“": "{``}",
    "”": "{''}",
    "–": "{--}",
    "—": "{---}",
    "…": r"\dots{}",
    "ß": r"\ss{}",
    "ø": r"\o{}",
    "Ø": r"\O{}",
    "æ": r"\ae{}",
    "Æ": r"\AE{}",
    "œ": r"\oe{}",
    "ł": r"\l{}",
    "Ł": r"\L{}",
    "ı": r"\i{}",
    "£": r"\pounds{}",
    "€": r"\texteuro{}",
    "¥": r"\textyen{}",
    "§": r"\S{}",
}
MATHEMATICS = {
    "−": "-",
    "×": r"\times",
    "·": r"\cdot",
    "±": r"\pm",
    "≤": r"\leq",
    "≥": r"\geq",
    "≠": r"\neq",
    "²": "^2",
    "≈": r"\approx",
    "∞": r"\infty",
    "⟂": r"\perp",
    "⊥": r"\perp",
    "→": r"\to",
    "°": r"^\circ",
    "³": "^3",
    **dict(
        zip(
            "αβγδεϵζηθϑικλμµνξπρσςτυφϕχψωΓΔΘΛΞΠΣΥΦΨΩ",
            r"""\alpha \beta \gamma \delta \varepsilon \epsilon \zeta \eta \theta \vartheta \iota \kappa \lambda \mu \mu
            \nu \xi \pi \rho \sigma \varsigma \tau \upsilon \varphi \phi \chi \psi \omega \Gamma \Delta \Theta \Lambda
            \Xi \Pi \Sigma \Upsilon \Phi \Psi \Omega""".split(),
            strict=True,
        )
    ),
}
ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc", strict=True)
)


def escape(text: str) -> str:
    text = " ".join(text.split())
    if PLAIN.fullmatch(text):
        return text
    stretches = re.split("(?<=-)(?=-)", unicodedata.normalize("NFC", text))  # two hyphens would become a dash
    return "{}".join("".join(map(_character, stretch)) for stretch in stretches)


def _character(character: str) -> str:
    if character in SPECIAL:
        return SPECIAL[character]
    if character in MATHEMATICS:
        return rf"\ensuremath{{{MATHEMATICS[character]}}}"
    if not character.isprintable():
        return " "
    letter, *marks = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and all(mark in ACCENTS for mark in marks):
        for mark in marks:
            letter = f"\\{ACCENTS[mark]}{{{letter}}}"
        return letter
    # pdfLaTeX would stop at it, where XeLaTeX and LuaLaTeX print it.
    return rf"\ifdefined\Umathcode {character}\else (U+{ord(character):04X})\fi{{}}"
