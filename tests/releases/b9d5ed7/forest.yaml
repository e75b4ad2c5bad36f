version: 1
name: stored_forest
data: iris
stages:
  - forest: {load: forest.json}
