<?xml version="1.0"?>
<commonRoad commonRoadVersion="2020a" timeStepSize="1">
  <lanelet id="1">
    <leftBound><point><x>0</x><y>1.75</y></point><point><x>200</x><y>1.75</y></point></leftBound>
    <rightBound><point><x>0</x><y>-1.75</y></point><point><x>200</x><y>-1.75</y></point></rightBound>
  </lanelet>
  <dynamicObstacle id="2">
    <shape><rectangle><length>4</length><width>2</width></rectangle></shape>
    <initialState><position><point><x>100</x><y>0</y></point></position><time><exact>0</exact></time>
      <orientation><exact>0</exact></orientation><velocity><exact>15</exact></velocity></initialState>
    <trajectory><state><position><point><x>115</x><y>0</y></point></position><time><exact>1</exact></time>
      <orientation><exact>0</exact></orientation><velocity><exact>15</exact></velocity></state></trajectory>
  </dynamicObstacle>
  <planningProblem id="3">
    <initialState><position><point><x>20</x><y>0</y></point></position><time><exact>0</exact></time>
      <orientation><exact>0</exact></orientation><velocity><exact>15</exact></velocity></initialState>
  </planningProblem>
</commonRoad>
