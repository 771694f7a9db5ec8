from frobnet.cli import main

raise SystemExit(main())
