from hrnplatform.cli.app import main

main()
