<approximation version="1" reading="">
  <source href="./depot/shelves.wdb" sha256="db9f588d09c4bc914defeddddf35438005b0b047aba4836ed1932e068c7dda12" bytes="66" modified="Sun, 20 Dec 2026 07:14:04 GMT">
    <set name="one" lower="2" upper="2" closed="yes"/>
    <set name="two" lower="2" upper="2" closed="yes"/>
  </source>
</approximation>
