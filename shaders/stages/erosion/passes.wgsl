// The whole module of erosion. Each of these files has one or two of its entry points.

// import stages/erosion/stream_power/work
// import stages/erosion/stream_power/refine
// import stages/erosion/stream_power/settle
// import stages/erosion/stream_power/apron
// import stages/erosion/stream_power/surface
