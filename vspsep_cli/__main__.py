from vspsep_cli.commands.main import main

main()
