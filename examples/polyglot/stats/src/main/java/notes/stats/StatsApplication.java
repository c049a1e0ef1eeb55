package notes.stats;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;

@SpringBootApplication
public class StatsApplication {
  public static void main(String[] args) {
    SpringApplication.run(StatsApplication.class, args);
  }
}
