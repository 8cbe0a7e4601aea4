<towns><town id="a" near="b">Ash<size>3</size></town><town id="b">Elm</town></towns>
