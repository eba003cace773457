//! The `greenpack` command.

fn main() {
    greenpack::cli::main()
}
