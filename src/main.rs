fn main() -> std::process::ExitCode {
    rrbench::cli::main()
}
