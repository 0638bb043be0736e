from xlcds.cli import main

main()
