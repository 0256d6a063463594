<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-ccplanner">
    <comment>ccplanner study</comment>
    <sub-class-of type="text/plain"/>
    <icon name="ccplanner"/>
    <glob pattern="*.ccplan"/>
  </mime-type>
</mime-info>
