# The reasons that Coverdesk itself gives.
stored-not-enough-money = वॉलेट में पर्याप्त पैसा नहीं है।
stored-not-for-insurance = यह वॉलेट बीमे के लिए इस्तेमाल नहीं हो सकता।
stored-no-such-wallet = जुड़ा हुआ खाता वॉलेट सेवा में नहीं मिला।
stored-wallet-frozen = वॉलेट पर रोक है या वह बंद है।
stored-payment-invalid = वॉलेट सेवा ने भुगतान को अमान्य बताकर मना कर दिया।
stored-new-policy = नई पॉलिसी ख़रीदी गई।
stored-everyone-died = इसमें बीमित कोई भी व्यक्ति जीवित नहीं है।
stored-write-off-not-owed = माफ़ की गई रकम में से इतनी अब देय ही नहीं है।
stored-no-automatic-refund = भुगतान के इस तरीके में रिफ़ंड अपने आप नहीं होता।
stored-refund-refused = वॉलेट सेवा ने रिफ़ंड लेने से मना कर दिया।
stored-no-wallet-service = वॉलेट सेवा की व्यवस्था नहीं है।
stored-unknown-subscription = Stripe में इसकी सदस्यता नहीं मिली।
stored-test-payment = यह परीक्षण भुगतान था, इसलिए कोई पैसा नहीं लिया गया।
stored-test-rental = यह Stripe की परीक्षण कुंजियों से बनाया गया था।
stored-found-after-restore = बैकअप लौटाने के बाद यह Stripe पर मिला।
stored-death-corrected = एक निधन का रिकॉर्ड सुधारा गया।
stored-import-undone = जिस इंपोर्ट से यह आई थी, वह वापस ले लिया गया।
