the-reason-reason = कारण: { $reason }
mail-helpline = इलाज की ज़रूरत पड़ने पर बीमा कंपनी को { $number } पर फ़ोन करें।
due-is-still-due = { $due } अब भी बकाया है।
amount-has-been-refunded = { $amount } लौटा दिए गए हैं
mail-renewal-received-subject = { $product } के नवीनीकरण का आपका आवेदन हमें मिल गया है
mail-application-received-subject = { $product } के लिए आपका आवेदन हमें मिल गया है
mail-application-received-body = आपका आवेदन { $people } के लिए है और इसका प्रीमियम { $amount } सालाना है। बीमा कंपनी का जवाब आने पर हम आपको फिर लिखेंगे।
mail-how-to-pay = भुगतान का तरीका पॉलिसी के पेज पर दिया गया है।
mail-activated-subject = आपकी { $product } पॉलिसी चालू हो गई है
mail-activated-body =
    पॉलिसी { $number } में { $start } से { $end } तक { $people } का बीमा है।

    आपका बीमा प्रमाणपत्र और नामांकन फ़ॉर्म साथ में भेजे गए हैं। नाम जाँच लें, और अस्पताल में दिखाने के लिए प्रमाणपत्र अपने फ़ोन में रखें।
mail-rejected-body = बीमा कंपनी ने इसे स्वीकार नहीं किया। आपने जो भी भुगतान किया है, वह आपको वापस मिलेगा।
mail-rejected-subject = { $product } के लिए आपका आवेदन स्वीकार नहीं हुआ
mail-apply-again = आप दोबारा आवेदन कर सकते हैं या कोई दूसरा प्लान चुन सकते हैं: { $plans }
mail-changed-subject = आपकी { $product } पॉलिसी में बदलाव हो गया है
mail-changed-body = अब इसमें { $people } का बीमा है। आपका नया नामांकन फ़ॉर्म और बीमा प्रमाणपत्र साथ में भेजे गए हैं। पुराने काग़ज़ों की जगह इन्हें इस्तेमाल करें।
mail-cancelled-debt = जितने दिन कवर रहा, उनके { $due } अब भी बकाया हैं।
mail-cancelled-subject = आपकी { $product } पॉलिसी रद्द हो गई है
mail-declined-subject = { $product } के बारे में आपका अनुरोध नामंज़ूर हो गया
mail-declined-body = पॉलिसी पहले जैसी ही रहेगी।
mail-get-in-touch = इस बारे में कोई सवाल हो तो हमसे संपर्क करें।
mail-kin-payment-failed-body = हम उनके वॉलेट से { $amount } नहीं ले सके। { $reason } कोई पैसा नहीं कटा।
mail-payment-failed-body = हम आपके वॉलेट से { $amount } नहीं ले सके। { $reason } कोई पैसा नहीं कटा।
mail-payment-failed-subject = { $product } का एक भुगतान नहीं हो पाया
mail-try-again = आप पॉलिसी के पेज पर दोबारा कोशिश कर सकते हैं।
mail-kin-refunded-body = { $product } के { $amount } उनके वॉलेट में वापस आ गए हैं।
mail-refunded-body = { $product } के { $amount } आपके वॉलेट में वापस आ गए हैं।
mail-surplus = इसमें से { $amount } की ज़रूरत नहीं थी, इसलिए यह रकम आपको वापस मिलेगी।
mail-receipt-subject = { $product } के लिए हमें { $amount } मिल गए हैं
mail-receipt-body = धन्यवाद। आपकी रसीद साथ में भेजी गई है।
mail-reversed-subject = { $product } का एक भुगतान निरस्त कर दिया गया है
mail-reversed-body = { $amount } का भुगतान अब नहीं गिना जाएगा, और उसकी रसीद अमान्य है।
mail-turned-down-subject = हम { $product } के लिए आपके भुगतान की पुष्टि नहीं कर सके
mail-turned-down-body = आपने { $amount } के भुगतान की सूचना दी थी, पर हमने उसे हिसाब में नहीं जोड़ा है।
mail-report-again = अगर रेफ़रेंस नंबर ग़लत था, तो दोबारा सूचना दें।
mail-refunded-online-body = { $product } के { $amount } उसी कार्ड या खाते में वापस भेज दिए गए हैं जिससे आपने भुगतान किया था। आपके बैंक में यह दिखने में एक हफ़्ता लग सकता है।
mail-autopay-failed-subject = ऑटोपे से { $product } का आपका प्रीमियम नहीं कट सका
mail-autopay-failed-body = { $reason } अब तक { $due } बकाया है। हम हर दिन दोबारा कोशिश करते हैं, और वॉलेट से भुगतान हो पाने पर छूटे हुए दिनों का पैसा ले लेंगे।
mail-due-subject = { $product } के { $due } बकाया हैं
mail-due-body = आपके प्रीमियम के { $due } का भुगतान बाक़ी है।
mail-not-issued = पॉलिसी अभी जारी नहीं हुई है, इसलिए आपका कवर अभी शुरू नहीं हुआ है।
mail-due-details = यह रकम किस लिए है और कैसे चुकानी है, यह पॉलिसी के पेज पर दिया गया है।
mail-paid-out-body = हमने आपको { $product } के { $amount } चुका दिए हैं।
mail-payout-reference = इसका रेफ़रेंस नंबर पॉलिसी के खाता विवरण में है।
mail-term-ended-subject = आपकी { $product } पॉलिसी { $date } को ख़त्म हो गई
mail-term-ending-subject = आपकी { $product } पॉलिसी { $date } को ख़त्म हो रही है
mail-kin-renewal-body = उनके नाम पर इसका नवीनीकरण नहीं हो सकता। कवर बनाए रखने के लिए परिवार को अपनी पॉलिसी लेनी होगी: { $plans }
mail-renewal-body = बिना रुकावट कवर बनाए रखने के लिए { $date } तक इसका नवीनीकरण करा लें।
mail-off-sale-body = { $product } अब नहीं बेचा जाता, इसलिए इसका नवीनीकरण नहीं हो सकता। कवर बनाए रखने के लिए कोई दूसरा प्लान चुनें: { $plans }
mail-kin-frame =
    प्रिय { $name },

    यह संदेश दिवंगत { $holder } की पॉलिसी के बारे में है।

    { $news }

    किसी भी मदद के लिए इस ईमेल का जवाब दें।
mail-policy-frame =
    प्रिय { $name },

    { $news }

    आपकी पॉलिसी: { $link }
mail-invitation-subject = { $studio } की मासिक बिलिंग शुरू करें
mail-invitation-body =
    { $studio } का किराया अब कार्ड से लिया जाएगा। इसे शुरू करने के लिए, और बीमा उपलब्ध हो तो उसे चुनने के लिए, यह लिंक खोलें:

    { $link }

    आपकी बिलिंग की तारीख़ से पहले कोई पैसा नहीं कटेगा।
mail-verify-address-body =
    यह पता आपका ही है, इसकी पुष्टि के लिए सात दिन के भीतर यह लिंक खोलें:

    { $link }

    अगर हमारे यहाँ आपका खाता नहीं है, तो इस ईमेल को अनदेखा करें।
mail-reset-password-body =
    नया पासवर्ड चुनने के लिए एक घंटे के भीतर यह लिंक खोलें:

    { $link }

    अगर यह आपने नहीं माँगा था, तो इस ईमेल को अनदेखा करें। आपका पासवर्ड वही रहेगा।
owed-is-still-unpaid = { $owed } का भुगतान अब भी बाक़ी है।
mail-rented-insurance = आपके बीमे के हर महीने { $amount } अलग से लगेंगे।
you-have-rented-studio = आपने { $studio } किराए पर ले लिया है
mail-rented-body = { $place } में { $studio } { $date } से आपका है। किराया { $amount } महीना है।
your-insurance-for-studio = { $studio } के लिए आपका बीमा
mail-insurance-changed-body = { $date } से आपके बीमे के हर महीने { $amount } लगेंगे। यह किराए के बिल में ही जुड़ेगा।
mail-insurance-stops-subject = { $studio } के लिए आपका बीमा बंद हो रहा है
mail-insurance-stops-body = इसका कवर { $date } को ख़त्म होगा और उसके बाद इसका बिल नहीं बनेगा। बचे हुए दिनों का पैसा बनता होगा तो आपके अगले बिल से घटा दिया जाएगा।
mail-rent-failed-subject = { $studio } का एक भुगतान नहीं हो पाया
mail-rent-failed-body = { $owed } का भुगतान बाक़ी है। इसे चुकाने और अपना कार्ड बदलने के लिए नीचे दिया पेज खोलें। भुगतान न होने पर किरायेदारी ख़त्म हो सकती है।
mail-rental-ending-subject = { $studio } की आपकी किरायेदारी { $day } को ख़त्म होगी
mail-rental-ending-body = बीमा हो तो वह भी साथ ही ख़त्म होगा। तब तक आप नीचे दिए पेज पर अपना फ़ैसला बदल सकते हैं।
mail-studio-held-body = स्टूडियो अभी किसी और को नहीं दिया जा रहा है। अपने सामान के बारे में, या वहीं बने रहने के लिए, { $place } के स्टाफ़ से बात करें।
mail-rental-ended-subject = { $studio } की आपकी किरायेदारी ख़त्म हो गई है
mail-rental-ended-body = यह { $date } को ख़त्म हुई, और बीमा था तो वह भी।
mail-own-policy-expired-subject = { $studio } के लिए आपके अपने बीमे की अवधि { $date } को ख़त्म हो गई
mail-own-policy-expiring-subject = { $studio } के लिए आपके अपने बीमे की अवधि { $date } को ख़त्म हो रही है
mail-own-policy-body = यह { $insurer } की पॉलिसी { $number } है। { $place } के स्टाफ़ को इसका नवीनीकरण दिखाएँ, या नीचे दिए पेज पर हमारा बीमा जोड़ें।
mail-rental-frame =
    प्रिय { $tenant },

    { $news }

    आपका स्टूडियो: { $link }
mail-closing = सादर,
mail-withheld-subject = { $product } के प्रीमियम के बारे में
mail-slip-frame =
    प्रिय { $name },

    { $news }

    अपनी पॉलिसी देखने और ऑनलाइन भुगतान करने के लिए आपको मिली पर्ची स्कैन करें, या हमसे पर्ची माँगें। नया खाता न बनाएँ: उसमें आपकी पॉलिसी नहीं होगी।
mail-second-factor-subject = आपका दो चरणों वाला साइन इन बदल गया है
mail-second-factor-body = आपके खाते में दो चरणों वाला साइन इन चालू या बंद किया गया है। अगर यह आपने नहीं चाहा था, तो तुरंत हमसे संपर्क करें।
mail-holder-died-subject = परिवार का { $product } कवर जारी है
mail-holder-died-body = हमें आपके दुख का अफ़सोस है। पॉलिसी में { $people } का कवर { $date } तक जारी है।
mail-revived-body = यह हमारे रिकॉर्ड की गलती से रद्द हो गई थी, जिसका हमें खेद है। गलती सुधार दी गई है, और इसमें { $people } का कवर है।
mail-rent-changed-subject = { $studio } का किराया बदल रहा है
mail-rent-changed-body = { $date } के बिल से किराया हर महीने { $amount } होगा।
mail-insurance-stops-last-body = इसका कवर { $date } को ख़त्म होगा। बचे हुए दिनों का पैसा बनता होगा तो वह लौटाया नहीं जाएगा। वह आपके नाम जमा रहेगा और किसी दूसरे किराए में लगेगा।
mail-part-reversed-body = आपके भुगतान में से { $amount } अब नहीं गिने जाते। बाकी राशि मान्य है।
