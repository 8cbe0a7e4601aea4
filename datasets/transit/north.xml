<?xml version="1.0" encoding="UTF-8"?>
<!-- Stations north of the river. `next` leads to the stations one stop away. -->
<set:eqns xmlns:set="http://www.csc.liv.ac.uk/~molyneux/XML-WDB">
  <set:eqn set:id="beacon">
    <name>Beacon</name>
    <access>lift</access>
    <next set:ref="mill"/>
  </set:eqn>
  <set:eqn set:id="mill">
    <name>Mill</name>
    <access>ramp</access>
    <next set:ref="beacon"/>
    <next set:ref="orchard"/>
    <next set:href="./south.wdb#market"/>
  </set:eqn>
  <set:eqn set:id="orchard">
    <name>Orchard</name>
    <next set:href="./south.wdb#market"/>
  </set:eqn>
</set:eqns>
