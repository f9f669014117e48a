<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-pixelpane-view">
    <comment>Pixelpane view</comment>
    <sub-class-of type="application/json"/>
    <icon name="pixelpane"/>
    <glob pattern="*.pixelpane"/>
  </mime-type>
</mime-info>
