the-reason-reason = कारण: { $reason }
when-you-need-care = इलाज की ज़रूरत पड़ने पर बीमा कंपनी को { $number } पर फ़ोन करें।
due-is-still-due = { $due } अब भी बकाया है।
amount-has-been-refunded = { $amount } लौटा दिए गए हैं
we-have-your-renewal-for-product = { $product } के नवीनीकरण का आपका आवेदन हमें मिल गया है
we-have-your-application-for-product = { $product } के लिए आपका आवेदन हमें मिल गया है
it-is-for-people = आपका आवेदन { $people } के लिए है और इसका प्रीमियम { $amount } सालाना है। बीमा कंपनी का जवाब आने पर हम आपको फिर लिखेंगे।
the-policys-page-shows-how-to-pay = भुगतान का तरीका पॉलिसी के पेज पर दिया गया है।
your-product-policy-is-active = आपकी { $product } पॉलिसी चालू हो गई है
policy-number-covers-people-from-start =
    पॉलिसी { $number } में { $start } से { $end } तक { $people } का बीमा है।

    आपका बीमा प्रमाणपत्र और नामांकन फ़ॉर्म साथ में भेजे गए हैं। नाम जाँच लें, और अस्पताल में दिखाने के लिए प्रमाणपत्र अपने फ़ोन में रखें।
the-insurer-did-not-accept-it-anything = बीमा कंपनी ने इसे स्वीकार नहीं किया। आपने जो भी भुगतान किया है, वह आपको वापस मिलेगा।
your-application-for-product-was-not-accepted = { $product } के लिए आपका आवेदन स्वीकार नहीं हुआ
you-can-apply-again = आप दोबारा आवेदन कर सकते हैं या कोई दूसरा प्लान चुन सकते हैं: { $plans }
your-product-policy-has-been-changed = आपकी { $product } पॉलिसी में बदलाव हो गया है
it-now-covers-people = अब इसमें { $people } का बीमा है। आपका नया नामांकन फ़ॉर्म और बीमा प्रमाणपत्र साथ में भेजे गए हैं। पुराने काग़ज़ों की जगह इन्हें इस्तेमाल करें।
if-a-refund-is-due = अगर कोई रिफ़ंड बनता है, तो उसका भुगतान होने पर हम आपको फिर लिखेंगे।
due-is-still-due-for-the-days = जितने दिन कवर रहा, उनके { $due } अब भी बकाया हैं।
your-product-policy-has-been-cancelled = आपकी { $product } पॉलिसी रद्द हो गई है
your-request-about-product-was-declined = { $product } के बारे में आपका अनुरोध नामंज़ूर हो गया
the-policy-stays-as-it-was = पॉलिसी पहले जैसी ही रहेगी।
if-you-have-a-question-about-it-get = इस बारे में कोई सवाल हो तो हमसे संपर्क करें।
we-could-not-take-amount-from-their-wallet = हम उनके वॉलेट से { $amount } नहीं ले सके। { $reason } कोई पैसा नहीं कटा।
we-could-not-take-amount-from-your-wallet = हम आपके वॉलेट से { $amount } नहीं ले सके। { $reason } कोई पैसा नहीं कटा।
a-payment-for-product-failed = { $product } का एक भुगतान नहीं हो पाया
you-can-try-again-on-the-policys = आप पॉलिसी के पेज पर दोबारा कोशिश कर सकते हैं।
amount-for-product-is-back-in-their-wallet = { $product } के { $amount } उनके वॉलेट में वापस आ गए हैं।
amount-for-product-is-back-in-your-wallet = { $product } के { $amount } आपके वॉलेट में वापस आ गए हैं।
amount-of-it-was-not-needed = इसमें से { $amount } की ज़रूरत नहीं थी, इसलिए यह रकम आपको वापस मिलेगी।
we-have-received-amount-for-product = { $product } के लिए हमें { $amount } मिल गए हैं
thank-you-your-receipt-is-attached = धन्यवाद। आपकी रसीद साथ में भेजी गई है।
a-payment-for-product-has-been-reversed = { $product } का एक भुगतान निरस्त कर दिया गया है
the-payment-of-amount-no-longer-counts = { $amount } का भुगतान अब नहीं गिना जाएगा, और उसकी रसीद अमान्य है।
we-could-not-confirm-your-payment = हम { $product } के लिए आपके भुगतान की पुष्टि नहीं कर सके
you-reported-a-payment-of-amount = आपने { $amount } के भुगतान की सूचना दी थी, पर हमने उसे हिसाब में नहीं जोड़ा है।
if-the-reference-was-wrong = अगर रेफ़रेंस नंबर ग़लत था, तो दोबारा सूचना दें।
amount-for-product-has-been-sent = { $product } के { $amount } उसी कार्ड या खाते में वापस भेज दिए गए हैं जिससे आपने भुगतान किया था। आपके बैंक में यह दिखने में एक हफ़्ता लग सकता है।
autopay-for-product-could-not-take = ऑटोपे से { $product } का आपका प्रीमियम नहीं कट सका
reason-due-is-due-so-far = { $reason } अब तक { $due } बकाया है। हम हर दिन दोबारा कोशिश करते हैं, और वॉलेट से भुगतान हो पाने पर छूटे हुए दिनों का पैसा ले लेंगे।
due-is-due-for-product = { $product } के { $due } बकाया हैं
due-of-your-premium-is-unpaid = आपके प्रीमियम के { $due } का भुगतान बाक़ी है।
the-policy-has-not-been-issued = पॉलिसी अभी जारी नहीं हुई है, इसलिए आपका कवर अभी शुरू नहीं हुआ है।
the-policys-page-shows-what-it-is-for-and = यह रकम किस लिए है और कैसे चुकानी है, यह पॉलिसी के पेज पर दिया गया है।
we-have-paid-you-amount-for-product = हमने आपको { $product } के { $amount } चुका दिए हैं।
the-policys-statement-has-the-reference = इसका रेफ़रेंस नंबर पॉलिसी के खाता विवरण में है।
your-product-policy-ended-on-date = आपकी { $product } पॉलिसी { $date } को ख़त्म हो गई
your-product-policy-ends-on-date = आपकी { $product } पॉलिसी { $date } को ख़त्म हो रही है
it-cannot-be-renewed-in-their-name = उनके नाम पर इसका नवीनीकरण नहीं हो सकता। कवर बनाए रखने के लिए परिवार को अपनी पॉलिसी लेनी होगी: { $plans }
renew-it-by-date-to-stay = बिना रुकावट कवर बनाए रखने के लिए { $date } तक इसका नवीनीकरण करा लें।
product-is-no-longer-sold = { $product } अब नहीं बेचा जाता, इसलिए इसका नवीनीकरण नहीं हो सकता। कवर बनाए रखने के लिए कोई दूसरा प्लान चुनें: { $plans }
dear-name-this-is-about-the-policy =
    प्रिय { $name },

    यह संदेश दिवंगत { $holder } की पॉलिसी के बारे में है।

    { $news }

    किसी भी मदद के लिए इस ईमेल का जवाब दें।
dear-name-news-your-policy-link =
    प्रिय { $name },

    { $news }

    आपकी पॉलिसी: { $link }
set-up-the-monthly-billing-for-studio = { $studio } की मासिक बिलिंग शुरू करें
the-rent-for-studio-is-moving =
    { $studio } का किराया अब कार्ड से लिया जाएगा। इसे शुरू करने के लिए, और बीमा उपलब्ध हो तो उसे चुनने के लिए, यह लिंक खोलें:

    { $link }

    आपकी बिलिंग की तारीख़ से पहले कोई पैसा नहीं कटेगा।
open-this-link-within-seven-days =
    यह पता आपका ही है, इसकी पुष्टि के लिए सात दिन के भीतर यह लिंक खोलें:

    { $link }

    अगर हमारे यहाँ आपका खाता नहीं है, तो इस ईमेल को अनदेखा करें।
open-this-link-within-an-hour =
    नया पासवर्ड चुनने के लिए एक घंटे के भीतर यह लिंक खोलें:

    { $link }

    अगर यह आपने नहीं माँगा था, तो इस ईमेल को अनदेखा करें। आपका पासवर्ड वही रहेगा।
owed-is-still-unpaid = { $owed } का भुगतान अब भी बाक़ी है।
your-insurance-is-a-further-amount = आपके बीमे के हर महीने { $amount } अलग से लगेंगे।
you-have-rented-studio = आपने { $studio } किराए पर ले लिया है
studio-at-place-is-yours-from-date = { $place } में { $studio } { $date } से आपका है। किराया { $amount } महीना है।
your-insurance-for-studio = { $studio } के लिए आपका बीमा
from-date-your-insurance-is-amount = { $date } से आपके बीमे के हर महीने { $amount } लगेंगे। यह किराए के बिल में ही जुड़ेगा।
your-insurance-for-studio-stops = { $studio } के लिए आपका बीमा बंद हो रहा है
its-cover-ends-on-date = इसका कवर { $date } को ख़त्म होगा और उसके बाद इसका बिल नहीं बनेगा। बचे हुए दिनों का पैसा बनता होगा तो आपके अगले बिल से घटा दिया जाएगा।
a-payment-for-studio-failed = { $studio } का एक भुगतान नहीं हो पाया
owed-is-unpaid = { $owed } का भुगतान बाक़ी है। इसे चुकाने और अपना कार्ड बदलने के लिए नीचे दिया पेज खोलें। भुगतान न होने पर किरायेदारी ख़त्म हो सकती है।
your-rental-of-studio-ends-on-day = { $studio } की आपकी किरायेदारी { $day } को ख़त्म होगी
any-insurance-ends-with-it-until = बीमा हो तो वह भी साथ ही ख़त्म होगा। तब तक आप नीचे दिए पेज पर अपना फ़ैसला बदल सकते हैं।
the-studio-is-not-being-offered = स्टूडियो अभी किसी और को नहीं दिया जा रहा है। अपने सामान के बारे में, या वहीं बने रहने के लिए, { $place } के स्टाफ़ से बात करें।
your-rental-of-studio-has-ended = { $studio } की आपकी किरायेदारी ख़त्म हो गई है
it-ended-on-date = यह { $date } को ख़त्म हुई, और बीमा था तो वह भी।
your-own-insurance-for-studio-expired = { $studio } के लिए आपके अपने बीमे की अवधि { $date } को ख़त्म हो गई
your-own-insurance-for-studio-expires = { $studio } के लिए आपके अपने बीमे की अवधि { $date } को ख़त्म हो रही है
this-is-policy-number-with-insurer = यह { $insurer } की पॉलिसी { $number } है। { $place } के स्टाफ़ को इसका नवीनीकरण दिखाएँ, या नीचे दिए पेज पर हमारा बीमा जोड़ें।
dear-tenant-news-your-studio-link =
    प्रिय { $tenant },

    { $news }

    आपका स्टूडियो: { $link }
mail-closing = सादर,
about-the-premium-for-product = { $product } के प्रीमियम के बारे में
dear-name-news-scan-your-slip =
    प्रिय { $name },

    { $news }

    अपनी पॉलिसी देखने और ऑनलाइन भुगतान करने के लिए आपको मिली पर्ची स्कैन करें, या हमसे पर्ची माँगें। नया खाता न बनाएँ: उसमें आपकी पॉलिसी नहीं होगी।
your-two-step-sign-in-has-changed = आपका दो चरणों वाला साइन इन बदल गया है
two-step-sign-in-was-turned-on-or-off = आपके खाते में दो चरणों वाला साइन इन चालू या बंद किया गया है। अगर यह आपने नहीं चाहा था, तो तुरंत हमसे संपर्क करें।
