<?xml version="1.0" encoding="UTF-8"?>
<!-- Invented mountain huts, who keeps them, and the trails that leave each one. -->
<!DOCTYPE range [
  <!ATTLIST hut id ID #REQUIRED warden IDREF #IMPLIED>
  <!ATTLIST trail to IDREF #REQUIRED state CDATA "open">
  <!ATTLIST person id ID #REQUIRED keeps IDREFS #IMPLIED>
]>
<range>
  <valley name="Larch Valley">
    <hut id="ford" warden="ines">
      <name>Ford House</name>
      <beds>40</beds>
      <trail to="tarn" hours="3"/>
      <trail to="mill" hours="2"/>
    </hut>
    <hut id="mill" warden="ines">
      <name>Old Mill</name>
      <beds>12</beds>
      <trail to="ford" hours="2"/>
    </hut>
    <hut id="tarn" warden="oskar">
      <name>Tarn Lodge</name>
      <beds>24</beds>
      <trail to="ford" hours="2"/>
      <trail to="saddle" hours="4" state="closed"/>
    </hut>
  </valley>
  <valley name="Stone Valley">
    <hut id="saddle">
      <name>Saddle Shelter</name>
      <beds>6</beds>
      <trail to="quarry" hours="3"/>
    </hut>
    <hut id="quarry" warden="oskar">
      <name>Quarry Inn</name>
      <beds>30</beds>
    </hut>
  </valley>
  <person id="ines" keeps="ford mill"><name>Inés Arroyo</name></person>
  <person id="oskar" keeps="tarn quarry"><name>Oskar Lind</name></person>
  <person id="wen"><name>Wen Tao</name></person>
</range>
