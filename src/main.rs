fn main() -> std::process::ExitCode {
    lineid::cli::main()
}
