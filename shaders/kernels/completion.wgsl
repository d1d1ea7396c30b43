// The last dispatch of a pass whose values are read back. The host reads the count, to prove that no pass was cut short.

@group(0) @binding(0) var<storage, read_write> finished_passes: u32;

// Counts the pass as finished. It is dispatched as a single invocation.
@compute @workgroup_size(1)
fn main() {
    finished_passes += 1u;
}
