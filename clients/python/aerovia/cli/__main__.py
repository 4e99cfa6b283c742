from aerovia.cli.main import main

main()
