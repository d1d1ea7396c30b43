pub fn run(_: &crate::args::Preview) -> crate::failure::Outcome {
    Ok(())
}
