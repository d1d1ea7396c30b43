// The whole module of erosion: each of these files has one or two of its entry points.

// import stages/erosion/work
// import stages/erosion/refine
// import stages/erosion/settle
// import stages/erosion/apron
// import stages/erosion/surface
