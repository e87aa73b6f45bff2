package dialect

// Keys gives a cloud's name for each well-known condition key that it has. A name
// that ends in a slash is followed by that of a tag.
type Keys [MeaningCount]string

// A Meaning is what a well-known key holds, whatever a cloud calls it.
type Meaning uint8

// The keys that describe a request.
const (
	SourceAddress Meaning = iota
	CurrentTime
	EpochTime
	SecureTransport
	MFAPresent
	SourceNetwork
	UserAgent
	ListPrefix
	ListDelimiter
	ObjectACL
	TLSVersion
	ResourceTag
	RequestTag

	// The keys that describe the caller, which the cloud fills in itself.

	CallerName    // its whole name, as in [Identities]
	CallerAccount // the number of its account
	CallerAppID   // the account's other number, in Tencent Cloud
	UserName      // only a user has one
	UserID
	CallerType      // a user, or a role
	CallerIsService // a Boolean
	CallerService   // only a service has one
	CallerTag

	MeaningCount
)

// KeysFor returns every cloud's names for one meaning, the undocumented ones too.
func KeysFor(m Meaning) (names []string) {
	for _, d := range All() {
		for _, name := range []string{d.LikelyKeys[m], d.Keys[m]} {
			if name != "" {
				names = append(names, name)
			}
		}
	}
	return names
}
