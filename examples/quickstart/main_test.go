package main

func Example() {
	main()
	// Output:
	// 10.1.2.3 true allow
	// 203.0.113.9 false implicit_deny
}
