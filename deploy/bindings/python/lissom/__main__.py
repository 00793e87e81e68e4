from ._command import lissom_main

lissom_main()
