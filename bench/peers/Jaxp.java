import java.io.BufferedReader;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.InputStreamReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import javax.xml.transform.Transformer;
import javax.xml.transform.TransformerFactory;
import javax.xml.transform.stream.StreamResult;
import javax.xml.transform.stream.StreamSource;

/** Saxon-HE, or the JDK's XSLTC. It speaks the protocol that bench/rows/engine.mjs describes. */
public class Jaxp {
  public static void main(String[] args) throws Exception {
    TransformerFactory factory = args[0].equals("saxon")
        ? TransformerFactory.newInstance("net.sf.saxon.TransformerFactoryImpl", null)
        : TransformerFactory.newDefaultInstance();
    // A transformer that is used again keeps its parser, which is the faster way for small messages.
    Map<String, Transformer> transformers = new HashMap<>();
    BufferedReader commands = new BufferedReader(new InputStreamReader(System.in));
    for (String line; (line = commands.readLine()) != null; ) {
      String[] fields = line.split("\t");
      if (!transformers.containsKey(fields[0])) {
        transformers.put(fields[0], factory.newTemplates(new StreamSource(new File(fields[0]))).newTransformer());
      }
      Transformer transformer = transformers.get(fields[0]);
      byte[] input = Files.readAllBytes(Path.of(fields[1]));
      double seconds = Double.parseDouble(fields[3]), elapsed;
      ByteArrayOutputStream output = new ByteArrayOutputStream();
      long runs = 0, start = System.nanoTime();
      do {
        output.reset();
        transformer.transform(new StreamSource(new ByteArrayInputStream(input)), new StreamResult(output));
        runs++;
      } while ((elapsed = (System.nanoTime() - start) / 1e9) < seconds);
      Files.write(Path.of(fields[2]), output.toByteArray());
      System.out.println(runs / elapsed);
    }
  }
}
