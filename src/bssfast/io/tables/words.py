"""The words of headings, reduced to one spelling each."""

import re
import unicodedata
from functools import lru_cache

from bssfast.io.text.numbers import tidy

# Each line: the words that are meant, a colon, and the spellings that stand for them.
_SPELLINGS = """
    down: downlink downlinks dl dn dwn spacetoearth 下行
    up: uplink uplinks ul earthtospace feederlink 上行
    frequency: freq frq frequencies frequenz frequence frecuencia frequenza frequencia 频率 频点
    centre: center central ctr cent cntr mid middle 中心
    centre frequency: cf fc
    polarization: polarisation polarity polar pol poln polarizacion polarizzazione 极化 极化方式
    symbol: sym symb symbols baud
    symbol rate: sr symbolrate symrate symbolrates baudrate 符号率 符码率
    rolloff: ro alpha α rof 滚降 滚降系数
    bandwidth: bw bandw bandbreite 带宽
    transponder: tp txp tpx xpdr xpndr xponder transp trans tpdr tpe transponders 转发器
    carrier: carriers cxr 载波
    satellite: sat satellites spacecraft spacestation 卫星
    position: pos slot location 轨位
    orbital: orbit
    channel: ch chan chnl channels 频道
    name: id no nr num number ident identifier label code 名称 编号
    required: req reqd rqd min minimum target
    protection ratio: pr 保护比
    longitude: lon long lng 经度
    latitude: lat 纬度
    interferer: interfering unwanted interference
    wanted: victim desired
    calculated: calc computed
    administration: adm admin
    remark: remarks note notes comment comments description 备注
"""
_MEANINGS = {
    spelling: meant.split()
    for meant, _, spellings in (line.partition(":") for line in _SPELLINGS.strip().splitlines())
    for spelling in spellings.split()
}
# What is written in several pieces, but is one word.
_PIECES = """d l, u l, c i, c n, s r, r o, e i r p, g t, up link, down link, roll off, band width, bore sight,
    space to earth, earth to space, space station, feeder link(?=\\W+(?:freq|pol|eirp|centre))"""
_JOINED = re.compile(
    r"\b(?:{})\b".format("|".join(r"\W?".join(word.split()) for word in _PIECES.split(",")))
)
_IDEOGRAPHIC = sorted((word for word in _MEANINGS if word >= "\u4e00"), key=len, reverse=True)
_WORD = re.compile("|".join([*_IDEOGRAPHIC, r"[^\W\d_]+", r"\d+", "[%°]"]))
_FILLERS = {"a", "and", "at", "in", "of", "per", "the"}


def squeeze(text: str) -> str:
    """Reduce a name to its lower-case letters and digits."""
    return re.sub(r"[^\w%°]|_", "", text.casefold())


@lru_cache(maxsize=2000)
def words(heading: str) -> tuple[str, ...]:
    """Return a heading's words, without case, accents, footnote marks or fillers."""
    text = re.sub(r"(?<=[a-z]{3})(?=[A-Z][a-z]{2})", " ", tidy(heading).replace("_", " "))
    text = re.sub(r"[⁰¹²³⁴-⁹]|\(\d\)|\[\d\]", "", text).casefold()
    text = "".join(c for c in unicodedata.normalize("NFD", text) if not unicodedata.combining(c))
    text = _JOINED.sub(lambda found: squeeze(found[0]), text)
    found = (word for word in _WORD.findall(text) if word not in _FILLERS)
    return tuple(meant for word in found for meant in _MEANINGS.get(word, [word]))
