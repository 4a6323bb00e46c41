//! What a file of members can say.

text_enum! {
    MemberColumn as "snake_case" {
        Ignored = "ignored", "Nothing that matters here";
        FamilyId = "family_id", "Family’s id";
        Relationship = "relationship", "Relationship";
        FirstName = "first_name", "First name, or the whole name";
        LastName = "last_name", "Last name";
        DateOfBirth = "date_of_birth", "Date of birth";
        Gender = "gender", "Gender";
        Phone = "phone", "Phone";
        Email = "email", "Email";
        PolicyNumber = "policy_number", "Policy number";
        StartDate = "start_date", "Start date";
        EndDate = "end_date", "End date";
        Paid = "paid", "Rupees paid";
        Salutation = "salutation", "Salutation";
        Address = "address", "Address";
        Standing = "standing", "Whether to import the person (you are asked about each value)";
        Departure = "departure", "The day on which the person left or died";
    }
}

text_enum! {
    Inclusion as "snake_case" {
        Import = "import", "Import the person";
        LeaveOut = "leave_out", "Leave the person out";
    }
}
