<ProcessResponse xmlns="urn:example:legacy">
  <ProcessResult>&lt;?xml version="1.0" encoding="utf-16"?&gt;&lt;Receipt&gt;&lt;Number&gt;R-7&lt;/Number&gt;&lt;/Receipt&gt;</ProcessResult>
</ProcessResponse>
