# PyInstaller's classes work only while it runs a spec file, so this one calls back.
import build

build.assemble()
