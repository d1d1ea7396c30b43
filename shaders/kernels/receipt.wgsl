// The last dispatch of a pass whose values are read back: it counts the pass as done.

@group(0) @binding(0) var<storage, read_write> receipt: u32;

@compute @workgroup_size(1)
fn main() {
    receipt += 1u;
}
