<l:Process xmlns:l="urn:example:legacy">
  <l:xml>&lt;Order id="7"&gt;&lt;Name&gt;Salt &amp;amp; Pepper&lt;/Name&gt;&lt;/Order&gt;</l:xml>
</l:Process>
