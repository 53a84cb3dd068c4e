<?xml version="1.0" encoding="UTF-8"?>
<preset version="1" extends="swing" amount="1.25">
  <about>Café trio &amp; friends. It uses every element of the format.</about>
  <meter signature="3/4" pickup="1/4"/>
  <meter signature="2+2+3/8" from="9"/>
  <keyswitches keys="C0-B0"/>
  <mpe channels="12-16"/>
  <define name="pizz">
    <articulation keyswitch="D0" length="40%"/>
  </define>
  <change point="bar" glide="1500 ms"/>
  <rubato frame="1/8" swing="57.5%"/>
  <accent pattern="1 -0.5 0.25" step="1/4"/>
  <tempo from="7:2.5" until="9" every="8" change="-20%"/>
  <loudness until="3" level="-4.5 dB"/>
  <roll at="12" time="60 ms"/>
  <part name="bass" channel="1" keys="C1-B2" amount="0.5" solo="on">
    <keyswitches keys="none"/>
    <asynchrony offset="12.5 ms"/>
    <articulation from="5" until="7" use="pizz" level="3 dB"/>
  </part>
  <part name="kit" channel="3-4 7" drums="on"/>
  <macro name="energy" low="-1" high="1" default="0.5" step="0.25" help="From calm to wild">
    <target path="loudness/level" values="-6 0 4.5" at="-1 0.5 1"/>
    <target path="part/kit/accent/depth" values="0 20"/>
  </macro>
  <bind cc="20" path="macro/energy"/>
  <bind cc="21" channel="2" path="part/bass/amount" low="1.5" high="0"/>
  <program number="1" preset="deadpan" channel="16"/>
  <program number="128" preset="beginner" channel="16"/>
  <morph to="viennese-waltz"/>
</preset>
