"""Run in Blender after the script of docs/engines.md: saves the vertices that it has made as rows of x, y and z."""

import array

import bpy

made = bpy.context.object.evaluated_get(bpy.context.evaluated_depsgraph_get())
with open("vertices.f32", "wb") as file:
    array.array("f", [part for vertex in made.data.vertices for part in made.matrix_world @ vertex.co]).tofile(file)
