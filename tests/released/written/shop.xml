<?xml version="1.0" encoding="UTF-8"?>
<set:eqns xmlns:set="http://www.csc.liv.ac.uk/~molyneux/XML-WDB">
  <set:eqn set:id="shop">
    <item set:ref="rye"/>
    <item set:ref="tea"/>
    <set:element set:label="opening hours">9–17</set:element>
    <owner>
      <name><set:element set:label="Ås &amp; &lt;Co&gt;"/></name>
    </owner>
  </set:eqn>
  <set:eqn set:id="tea">
    <goes-with set:ref="rye"/>
    <name><set:element set:label="green tea"/></name>
    <price>4.50</price>
  </set:eqn>
  <set:eqn set:id="rye">
    <goes-with set:ref="tea"/>
    <name>rye</name>
    <price>12</price>
  </set:eqn>
  <set:eqn set:id="left">
    <shelf set:href="../sources/depot/shelves.wdb#one"/>
  </set:eqn>
  <set:eqn set:id="right">
    <shelf set:href="../sources/depot/shelves.wdb#two"/>
  </set:eqn>
</set:eqns>
